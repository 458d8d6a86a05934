// The sky's shadow, pass 1: the guide.
#include "surface.glsl"
#include "sky_guide.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
    // Both of these may discard the fragment.
#ifdef USER_SHADER
    tr_user_main();
    tr_alpha_test_enabled = false;
#endif
    tr_base_color();
#ifdef TR_TRANSLUCENT
    // The guide has room for one surface, and here the one behind shows too much to be left out.
    if (tr_opacity() < 0.85) {
        discard;
    }
#endif
    tr_output = tr_guide_pack(-v_position.z, tr_geometric_normal(), u_object, tr_metallic_roughness().y);
}
