// The lighting pass, with or without SSAO. The user's own main runs as tr_user_main.
#include "lighting.glsl"
#include "exposure.glsl"
#include "depth_peeling.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
#ifdef TR_DEPTH_PEELING
    float before = tr_distance_to_layer();
    if (before < -TR_DEPTH_EPSILON || before > TR_DEPTH_EPSILON + tr_layer_is_last) {
        discard;
    }
#endif
#ifdef USER_SHADER
    tr_user_main();
    vec3 color = USER_OUTPUT.rgb;
#else
    vec3 color = tr_shade(tr_base_color(), tr_normal());
#endif
    tr_output = vec4(tr_expose(color), 1.0);
#ifdef TR_TRANSLUCENT
    tr_output *= tr_opacity();
#endif
}
