// Places one vertex.
#include "interface.glsl"
#include "srgb.glsl"
#include "strokes.glsl"

// Sets gl_Position and the varyings from a position and a normal in the object's own space.
void tr_emit(vec3 position, vec3 normal) {
    mat3 linear = mat3(u_model_view);
    // Brought to about unit size, so that neither the length nor the determinant leaves the range of a float.
    linear /= length(linear[0]) + length(linear[1]) + length(linear[2]);
    float mirror = dot(cross(linear[0], linear[1]), linear[2]) < 0.0 ? -1.0 : 1.0;
    v_position = (u_model_view * vec4(position, 1.0)).xyz;
    v_normal = normalize(u_normal_matrix * normal);
    v_tangent = vec4(normalize(linear * a_tangent.xyz), a_tangent.w * mirror);
#ifdef TR_STROKES
    v_position.xy += tr_stroke_offset(v_position);
    v_position += tr_stroke_lift_at(v_position);
    v_normal = tr_stroke_normal(u_normal_matrix * normal, tr_to_eye(v_position));
#endif
#if defined(TR_ALPHA_BLEND) || defined(TR_ALPHA_MASK)
    tr_alpha = tr_vertex_alpha;
#endif
    v_uv = a_uv;
#ifdef TR_MAP_COORDINATES
    tr_more_uvs = tr_vertex_uvs;
#ifdef SHADING_PBR
    tr_centroid_uvs = tr_vertex_uvs;
#endif
#endif
    v_color = a_color;
#ifdef LINEAR
    v_color = tr_srgb_decode(v_color);
#endif
    gl_Position = u_projection * vec4(v_position, 1.0);
}
