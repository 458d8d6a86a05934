// Depth peeling: gives the depth of each fragment in front of the last layer. The greatest is kept, and is the next layer.
#include "surface.glsl"
#include "depth_peeling.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
#ifdef TR_DEPTH_PEELING
    if (tr_distance_to_layer() <= TR_DEPTH_EPSILON) {
        discard;
    }
#endif
    // Both of these may discard the fragment.
#ifdef USER_SHADER
    tr_user_main();
    tr_alpha_test_enabled = false;
#endif
    tr_base_color();
    if (tr_opacity() == 0.0) {
        discard;
    }
    tr_output = vec4(gl_FragCoord.z);
}
