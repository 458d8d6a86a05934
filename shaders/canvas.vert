// Covers the picture with the unit square, and writes the varyings that other programs' shaders expect.
#include "canvas.glsl"

layout(location = 0) in vec3 a_position;

uniform float tr_aspect;

out vec2 v_texcoord, v_uv, vUv, vTexCoord, surfacePosition;
out vec4 v_position, v_color;
out vec3 v_normal;

void main() {
    v_texcoord = v_uv = vUv = vTexCoord = a_position.xy + 0.5;
    v_position = vec4(2.0 * a_position.xy, 0.0, 1.0);
    surfacePosition = a_position.xy * vec2(tr_aspect, 1.0);
    v_color = vec4(1.0);
    v_normal = vec3(0.0, 0.0, 1.0);
    gl_Position = vec4(v_position.xy * u_tile.crop.xy + u_tile.crop.zw, 0.0, 1.0);
}
