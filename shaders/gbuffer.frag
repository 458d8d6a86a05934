// SSAO, pass 1: view depth, and the normal with the number of the object, which names its material.
#include "surface.glsl"
#include "user_holes.glsl"

layout(location = 0) out vec4 tr_depth;
layout(location = 1) out vec4 tr_surface;

void main() {
    tr_base_color();
    tr_depth = vec4(-v_position.z);
    // A normal map would tilt the kernel into the surface that the depth records.
    tr_surface = vec4(tr_geometric_normal(), u_object);
    tr_apply_user_holes();
}
