// The guide: what the camera sees in each texel of the sky's shadow, which may be smaller than the picture.

// View x and y at the centre of texel (0, 0) (zw) and their step for each texel (xy); in perspective, at depth 1.
uniform vec4 tr_guide_rays;
uniform vec2 tr_guide_last;

struct tr_GuideTexel {
    vec3 position;
    vec3 normal;
    // 0 where there is none.
    float object;
    float roughness;
};

// The normal is projected stereographically, which holds it even where it turns a little from the camera's axis.
vec4 tr_guide_pack(float depth, vec3 N, float object, float roughness) {
    return vec4(2.0 * object + roughness, depth, N.xy / max(1.0 + N.z, 1e-3));
}

// The width of a texel at a depth.
float tr_guide_width(float depth) {
#ifdef ORTHOGRAPHIC
    return tr_guide_rays.y;
#else
    return tr_guide_rays.y * depth;
#endif
}

tr_GuideTexel tr_guide_fetch(sampler2D guide, vec2 texel) {
    vec4 stored = texelFetch(guide, ivec2(texel), 0);
    vec2 across = (texel * tr_guide_rays.xy + tr_guide_rays.zw) * (tr_guide_width(stored.y) / tr_guide_rays.y);
    float scale = 2.0 / (1.0 + dot(stored.zw, stored.zw));
    float object = floor(0.5 * stored.x + 0.25);
    return tr_GuideTexel(vec3(across, -stored.y), vec3(scale * stored.zw, scale - 1.0), object, stored.x - 2.0 * object);
}

// Near 1 for a texel on the plane of P and N. It falls off across a depth edge or a crease, and is 0 on another object.
float tr_bilateral_weight(tr_GuideTexel texel, vec3 P, vec3 N, float object) {
    // Each of these is 1 where the weight has fallen to a quarter: at two texels' height, or about 30 degrees.
    float height = dot(texel.position - P, N) / (2.0 * tr_guide_width(-P.z));
    vec3 bend = 2.0 * (texel.normal - N);
    float falloff = 1.0 / (1.0 + min(height * height, 900.0) + dot(bend, bend));
    return texel.object == object ? falloff * falloff : 0.0;
}
