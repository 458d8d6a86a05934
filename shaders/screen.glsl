// Shared by the SSAO passes: view positions from depth, and the occlusion map's texels.

// View x and y at the centre of texel (0, 0) (zw) and their step for each texel (xy); in perspective, at depth 1.
uniform vec4 u_map_rays;

float tr_perspective_scale(float depth) {
#ifdef ORTHOGRAPHIC
    return 1.0;
#else
    return depth;
#endif
}

vec3 tr_view_position(vec2 texel, float depth) {
    return vec3((texel * u_map_rays.xy + u_map_rays.zw) * tr_perspective_scale(depth), -depth);
}

// A map texel holds all that decides whether it may be mixed in, so that a tap is one fetch.
vec4 tr_pack_occlusion(float openness, float depth, vec3 N, float object) {
    return vec4(2.0 * object + openness, depth, N.xy);
}

// A texel's openness times its weight, and that weight. It is near 1 on the plane of P and N, falls
// off across a depth edge or a crease, and is 0 on another object.
vec2 tr_bilateral_tap(sampler2D map, ivec2 texel, vec3 P, vec3 N, float object) {
    vec4 stored = texelFetch(map, texel, 0);
    float openness = stored.x - 2.0 * object;
    // Each of these is 1 where the weight has fallen to a quarter: at two texels' height, or about 20 degrees.
    float height = dot(tr_view_position(vec2(texel), stored.y) - P, N) / (2.0 * u_map_rays.y * tr_perspective_scale(-P.z));
    vec2 bend = 3.0 * (stored.zw - N.xy);
    float falloff = 1.0 / (1.0 + min(height * height, 900.0) + dot(bend, bend));
    return abs(openness - 0.5) < 0.75 ? vec2(openness, 1.0) * falloff * falloff : vec2(0.0);
}
