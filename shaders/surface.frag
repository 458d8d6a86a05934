// The lighting pass, with or without SSAO. The user's own main runs as tr_user_main.
#include "lighting.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
#ifdef USER_SHADER
    tr_user_main();
    vec3 color = USER_OUTPUT.rgb;
#else
    vec3 color = tr_shade(tr_base_color(), tr_normal());
#endif
    tr_output = vec4(clamp(color, 0.0, 1.0), 1.0);
}
