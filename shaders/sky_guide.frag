// The sky's shadow, pass 1: the guide.
#include "surface.glsl"
#include "user_holes.glsl"
#include "sky_guide.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
    tr_base_color();
    tr_output = tr_guide_pack(-v_position.z, tr_geometric_normal(), u_object, tr_metallic_roughness().y);
    float opacity = tr_opacity();
    tr_apply_user_holes();
#ifdef TR_TRANSLUCENT
    // The guide has room for one surface, and here the one behind shows too much to be left out.
    if (opacity < 0.85) {
        discard;
    }
#endif
}
