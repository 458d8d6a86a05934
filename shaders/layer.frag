// Gives the depth of each fragment in front of the last layer. The greatest is kept, and is the next layer.
#include "surface.glsl"
#include "layers.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
#ifdef TR_LAYERED
    if (tr_before_layer() <= TR_LAYER_THICKNESS) {
        discard;
    }
#endif
    // Both of these may discard the fragment.
#ifdef USER_SHADER
    tr_user_main();
    tr_cuts_holes = false;
#endif
    tr_base_color();
    if (tr_opacity() == 0.0) {
        discard;
    }
    tr_output = vec4(gl_FragCoord.z);
}
