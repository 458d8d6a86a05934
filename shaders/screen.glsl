// Shared by the SSAO passes: view positions from depth, and the occlusion map's texels.

// View x and y at the centre of texel (0, 0) (zw) and their step for each texel (xy); in perspective, at depth 1.
uniform vec4 u_map_rays;

float tr_spread(float depth) {
#ifdef ORTHOGRAPHIC
    return 1.0;
#else
    return depth;
#endif
}

vec3 tr_map_position(vec2 texel, float depth) {
    return vec3((texel * u_map_rays.xy + u_map_rays.zw) * tr_spread(depth), -depth);
}

// A map texel is (2 * object + openness, depth), so that one fetch tells whether it may be mixed in.
float tr_map_pack(float object, float openness) {
    return 2.0 * object + openness;
}

// A texel's openness times its weight, and that weight: near 1 on the plane of P and N, and 0 on another object.
vec2 tr_map_tap(sampler2D map, ivec2 texel, vec3 P, vec3 N, float object) {
    vec2 stored = texelFetch(map, texel, 0).xy;
    float openness = stored.x - 2.0 * object;
    float texel_size = u_map_rays.y * tr_spread(-P.z);
    float height = min(abs(dot(tr_map_position(vec2(texel), stored.y) - P, N)) / (2.0 * texel_size), 30.0);
    float falloff = 1.0 / (1.0 + height * height);
    return abs(openness - 0.5) < 0.75 ? vec2(openness, 1.0) * falloff * falloff : vec2(0.0);
}
