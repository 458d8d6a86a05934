// The passes that record something other than lit colour. Alpha marks coverage.
#include "surface.glsl"
#include "user_holes.glsl"
#include "occlusion.glsl"

uniform float tr_part;

layout(location = 0) out vec4 tr_output;

void main() {
    vec3 value = tr_base_color();
#if defined(PASS_AO)
    value = vec3(tr_occlusion());
#elif defined(PASS_NORMAL)
    value = tr_normal();
#elif defined(PASS_POSITION)
    value = v_position;
#elif defined(PASS_UV)
    value = vec3(v_uv, 0.0);
#elif defined(PASS_MASK)
    value = vec3(u_object);
#elif defined(PASS_PART)
    value = vec3(tr_part);
#endif
    tr_output = vec4(value, 1.0);
    tr_apply_user_holes();
}
