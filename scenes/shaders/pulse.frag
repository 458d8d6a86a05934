// A glow that travels round the ring.
#include "lighting.glsl"

uniform vec3 glow;
uniform float turns_per_second;

void main() {
    float wave = 0.5 + 0.5 * cos(6.2831853 * (v_uv.x - turns_per_second * u_time));
    frag_color = vec4(tr_shade(tr_base_color(), tr_normal()) + glow * pow(wave, 12.0), 1.0);
}
