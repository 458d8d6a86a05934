// A shader over the whole picture. The user's own main, or mainImage, runs as tr_user_main.
#include "canvas_fragment.glsl"

layout(location = 0) out vec4 tr_output;

void main() {
#ifdef USER_SHADER
    tr_user_main();
#endif
    tr_output = tr_finished_color();
}
