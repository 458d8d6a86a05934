// Cuts slots across the tube.
#include "lighting.glsl"

void main() {
    frag_color = vec4(tr_shade(tr_base_color(), tr_normal()), 1.0);
    if (fract(5.0 * v_uv.x) < 0.3) {
        discard;
    }
}
