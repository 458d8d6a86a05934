// Depth peeling: gives the depth of each fragment in front of the last layer. The greatest is kept, and is the next layer.
#include "surface.glsl"
#include "user_holes.glsl"
#include "depth_peeling.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
    tr_base_color();
    bool is_unwanted = tr_opacity() == 0.0;
#ifdef TR_DEPTH_PEELING
    is_unwanted = is_unwanted || tr_distance_to_layer() <= TR_DEPTH_EPSILON;
#endif
    tr_apply_user_holes();
    if (is_unwanted) {
        discard;
    }
    tr_output = vec4(gl_FragCoord.z);
}
