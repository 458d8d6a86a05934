// Records a vertex as the vertex shader leaves it, or else the colour that the user's fragment shader gives.
#include "surface.glsl"
#include "capture.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
#if defined(TR_CAPTURE_VERTICES)
    tr_output = vec4(tr_captured, 1.0);
#elif defined(USER_SHADER)
    tr_user_main();
    tr_output = vec4(max(USER_OUTPUT.rgb, 0.0), 1.0);
#endif
}
