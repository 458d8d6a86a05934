// A shader over the whole picture. The user's own main, or mainImage, runs as tr_user_main.
#include "canvas.glsl"
#ifdef TR_HDR
#include "exposure.glsl"
#endif

// 1, or far more in a picture of floats.
uniform float tr_canvas_white;

layout(location = 0) out vec4 tr_output;

vec4 tr_with_alpha(vec3 tr_color) {
    return vec4(tr_color, 1.0);
}

vec4 tr_with_alpha(vec4 tr_color) {
    return tr_color;
}

void main() {
    vec4 tr_color = vec4(0.0);
#ifdef USER_SHADER
    tr_user_main();
    tr_color = tr_with_alpha(USER_OUTPUT);
#endif
    tr_color = mix(tr_color, vec4(0.0), isnan(tr_color));
#ifdef TR_HDR
    tr_output = vec4(tr_expose(tr_color.rgb), 1.0);
#else
    tr_output = vec4(clamp(tr_color.rgb, 0.0, tr_canvas_white), 1.0);
#endif
#ifdef TR_TRANSLUCENT
    tr_output *= clamp(tr_color.a, 0.0, 1.0);
#endif
}
