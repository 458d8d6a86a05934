// Draws an object into a shadow map: its height toward the light, and for the sky what bounces off its far side,
// as a reflective shadow map does.
#include "surface.glsl"
#include "user_holes.glsl"

layout(location = 0) out vec4 tr_output;

#ifdef TR_BOUNCE
// The light on a surface that faces each world axis, +X, -X, +Y and so on, and the light on the ground.
uniform vec3 tr_surrounding_light[6];
uniform vec3 tr_ground_light;
uniform float tr_ground_object;
// The side of one map, and how many there are in a row.
uniform vec2 tr_sky_maps;
// The radiance that counts as 1.
uniform float tr_sky_unit;

// The map sees the side that faces the sky, but a shadowed point sees the other. The ground's red is negative.
vec3 tr_bounce(vec3 albedo) {
    vec3 N = mat3(u_view_to_world) * normalize(v_normal) * (gl_FrontFacing ? -1.0 : 1.0);
    vec3 share = N * N;
    vec3 light = share.x * (N.x > 0.0 ? tr_surrounding_light[0] : tr_surrounding_light[1])
               + share.y * (N.y > 0.0 ? tr_surrounding_light[2] : tr_surrounding_light[3])
               + share.z * (N.z > 0.0 ? tr_surrounding_light[4] : tr_surrounding_light[5]);
    // A metal sends bright light on as small glints, which add little to what is seen.
    light = mix(light, min(light, 1.0), tr_metallic_roughness().x);
    bool is_ground = u_object == tr_ground_object;
    // That side is partly in shade itself, where it gets only what bounces back and forth.
    float open = is_ground ? 0.75 : 0.6;
    vec3 radiance = (is_ground ? tr_ground_light : light) * albedo * open / (1.0 - (1.0 - open) * albedo);
    radiance = clamp(radiance + tr_emission() / tr_sky_unit, 1e-4, 1e3);
    return vec3(is_ground ? -radiance.r : radiance.r, radiance.gb);
}

// The sky's maps hold one caster in each texel, so a translucent one is left out of its share of the maps.
float tr_stochastic_threshold() {
    vec2 tile = floor(gl_FragCoord.xy / tr_sky_maps.x);
    return fract(0.618034 * (1.0 + tile.x + tile.y * tr_sky_maps.y));
}
#endif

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
    float opacity = tr_shadow_opacity(albedo);
#if defined(TR_BOUNCE)
    tr_output = vec4(clamp(height, -1e3, 1e3), tr_bounce(albedo));
#elif defined(TR_TRANSLUCENT)
    tr_output = vec4(-1e4, height, 0.0, opacity);
#else
    tr_output = vec4(height, -1e4, 0.0, 0.0);
#endif
    tr_apply_user_holes();
#if defined(TR_BOUNCE) && defined(TR_TRANSLUCENT)
    if (opacity < tr_stochastic_threshold()) {
        discard;
    }
#endif
}
