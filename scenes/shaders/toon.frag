#include "lighting.glsl"

uniform float bands;
uniform vec3 ink;

void main() {
    vec3 base = tr_base_color(), N = tr_normal();
    float lit = ceil(max(dot(N, tr_to_light(0, v_position)), 0.0) * bands) / bands;
    float inside = smoothstep(0.25, 0.32, dot(N, tr_to_eye(v_position)));
    frag_color = vec4(mix(ink, tr_ambient(base) + 0.75 * lit * base, inside), 1.0);
}
