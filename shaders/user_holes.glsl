// For the passes that need only the shape that the user's fragment shader leaves.
#include "surface.glsl"

// The user's code may discard the fragment, so this comes after all that takes a derivative.
void tr_apply_user_holes() {
#ifdef USER_SHADER
    // It has the texture's holes only if it calls tr_base_color itself.
    tr_is_cut_out = false;
    tr_user_main();
#endif
}
