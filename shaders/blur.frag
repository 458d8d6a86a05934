// SSAO, pass 3: a bilateral box blur along one axis, which stays on one surface.
#include "screen.glsl"

uniform sampler2D u_occlusion;
uniform sampler2D u_surface;
uniform vec2 u_step;
uniform vec2 u_last_texel;

layout(location = 0) out vec4 tr_output;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(u_occlusion, here, 0).y;
    vec4 surface = texelFetch(u_surface, here, 0);
    vec3 P = tr_view_position(vec2(here), depth);
    vec2 sum = vec2(1e-9);
    for (int i = -(WINDOW / 2); i <= WINDOW / 2; i++) {
        // An even window ends in two half taps: it stays centred and still cancels the noise tile.
        float share = 2 * abs(i) == WINDOW ? 0.5 : 1.0;
        vec2 texel = clamp(vec2(here) + float(i) * u_step, vec2(0.0), u_last_texel);
        sum += share * tr_bilateral_tap(u_occlusion, ivec2(texel), P, surface.xyz, surface.w);
    }
    tr_output = tr_pack_occlusion(sum.x / sum.y, depth, surface.xyz, surface.w);
}
