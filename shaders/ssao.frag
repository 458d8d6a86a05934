// SSAO, pass 2: the share of the kernel's points that lie in the open.
#include "screen.glsl"

uniform sampler2D u_depth;
uniform sampler2D u_surface;
uniform vec3 u_kernel[SAMPLES];
// The cosine and sine of each turn in the 4x4 noise tile.
uniform vec2 u_noise[16];
uniform float u_radius;
uniform float u_range;
uniform vec2 u_last_texel;

layout(location = 0) out vec4 tr_output;

// How far above the tangent plane an occluder must rise, in radii. It hides the facets of a smooth mesh.
const float BIAS = 0.03;

// Duff et al., "Building an Orthonormal Basis, Revisited", 2017.
mat3 frame(vec3 N) {
    float side = N.z < 0.0 ? -1.0 : 1.0;
    float a = -1.0 / (side + N.z);
    float b = N.x * N.y * a;
    return mat3(1.0 + side * N.x * N.x * a, side * b, -side * N.x, b, side + N.y * N.y * a, -N.y, N);
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(u_depth, here, 0).x;
    vec4 surface = texelFetch(u_surface, here, 0);
    vec3 P = tr_view_position(vec2(here), depth);
    vec3 N = surface.xyz;

    vec2 turn = u_noise[(here.y & 3) * 4 + (here.x & 3)];
    mat3 to_view = u_radius * mat3(turn.x, turn.y, 0.0, -turn.y, turn.x, 0.0, 0.0, 0.0, 1.0);
#ifndef SPHERE
    to_view = frame(N) * to_view;
#endif
    vec2 to_texel = 1.0 / u_map_rays.xy;
    vec2 corner = 0.5 - u_map_rays.zw * to_texel;
    float lowest = dot(P, N) + BIAS * u_radius;

    float blocked = 0.0;
    float counted = 0.0;
    for (int i = 0; i < SAMPLES && surface.w > 0.0; i++) {
        vec3 reach = to_view * u_kernel[i];
        vec3 point = P + reach;
        vec2 wanted = floor(point.xy / tr_perspective_scale(max(-point.z, 1e-20)) * to_texel + corner);
        vec2 texel = clamp(wanted, vec2(0.0), u_last_texel);
        float found = texelFetch(u_depth, ivec2(texel), 0).x;
        // A plane cannot occlude itself, however steeply it is seen, because the occluder must be above it.
        bool is_above = dot(tr_view_position(texel, found), N) > lowest;
        bool is_blocked = found < -point.z && abs(found - depth) < u_range && is_above && texel == wanted;
#ifdef SPHERE
        // The half of the sphere that is under the surface says nothing about the surroundings.
        float counts = step(0.0, dot(reach, N));
#else
        float counts = 1.0;
#endif
        blocked += is_blocked ? counts : 0.0;
        counted += counts;
    }
    tr_output = tr_pack_occlusion(1.0 - blocked / max(counted, 1.0), depth, N, surface.w);
}
