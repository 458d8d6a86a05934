// Draws an object into a light's shadow map: its height toward the light.
#include "surface.glsl"
#include "user_holes.glsl"

layout(location = 0) out vec4 tr_output;

// Glass bends light rather than stop it, so its shadow is faint.
float tr_shadow_opacity(vec3 albedo) {
#ifdef TR_TRANSMISSION
    return tr_opacity() * (1.0 - 0.8 * tr_transmission() * dot(albedo, vec3(1.0 / 3.0)));
#else
    return tr_opacity();
#endif
}

void main() {
    vec3 albedo = clamp(tr_base_color(), 0.0, 1.0);
    // Unlike the depth buffer, this is not clamped where the ground runs out of range.
    vec4 clip = u_projection * vec4(v_position, 1.0);
    float height = 1.0 - clip.z / clip.w;
#ifdef TR_TRANSLUCENT
    tr_output = vec4(-1e4, height, 0.0, tr_shadow_opacity(albedo));
#else
    tr_output = vec4(height, -1e4, 0.0, 0.0);
#endif
    tr_apply_user_holes();
}
