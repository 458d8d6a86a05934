// The lighting pass, with or without SSAO. The user's own main runs as tr_user_main.
#include "lighting.glsl"
#include "exposure.glsl"
#include "depth_peeling.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
#ifdef TR_TEST_DEPTH_LATE
    TR_TEST_DEPTH_LATE;
#endif
#ifdef TR_DEPTH_PEELING
    // Derivatives need all four fragments of a quad, so only a whole quad may be spared the shading.
    if (!tr_quad_is_near_layer()) {
        discard;
    }
#endif
#ifdef TR_TRANSLUCENT
    float opacity = tr_opacity();
#endif
#ifdef USER_SHADER
    tr_user_main();
    vec3 color = USER_OUTPUT.rgb;
#else
    vec3 color = tr_shade(tr_base_color(), tr_normal());
#endif
#if defined(TR_TRANSMISSION) && defined(SHADING_PBR)
    tr_output = tr_over_background(tr_expose(color));
#else
    tr_output = vec4(tr_expose(color), 1.0);
#endif
#ifdef TR_TRANSLUCENT
    tr_output *= opacity;
#endif
#ifdef TR_DEPTH_PEELING
    if (!tr_is_in_layer(tr_distance_to_layer(), TR_DEPTH_EPSILON)) {
        discard;
    }
#endif
}
