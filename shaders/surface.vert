// The vertex stage of every pass that draws objects. The user's own main runs as tr_user_main.
#include "vertex.glsl"
#include "capture.glsl"
#ifdef LIGHT_COUNT
#include "lights.glsl"
#endif

void main() {
    tr_emit(a_position, a_normal);
#ifdef USER_SHADER
    tr_user_main();
#endif
    v_centre_normal = v_normal;
#ifdef SHADING_PBR
    // A constant would not be interpolated.
    tr_centroid_uv = vec3(v_uv, 1.0 + 1e-9 * tr_vertex_alpha);
#endif
#ifdef SHADING_GOURAUD
    Illumination front = tr_illuminate(v_position, normalize(v_normal));
    Illumination back = front;
#ifdef TWO_SIDED
    back = tr_illuminate(v_position, -normalize(v_normal));
#endif
    v_diffuse[0] = front.diffuse;
    v_additive[0] = front.additive;
    v_diffuse[1] = back.diffuse;
    v_additive[1] = back.additive;
#endif
#if defined(TR_CAPTURE_VERTICES) || defined(TR_CAPTURE_COLORS)
    tr_capture();
#else
    gl_Position.xy = gl_Position.xy * u_tile.crop.xy + u_tile.crop.zw * gl_Position.w;
#endif
}
