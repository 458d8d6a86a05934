// Physically based shading. docs/light.md has the equation.
#include "brdf.glsl"
#include "exposure.glsl"
#include "lights.glsl"
#include "occlusion.glsl"
#include "sky.glsl"
#include "sky_shadow.glsl"

#ifdef SHADING_PBR
// By the square root of N.V and by roughness; see src/sky/lobe.rs.
uniform sampler2D tr_lobe_table;

// A material at one point, seen from one side.
struct tr_Surface {
    vec3 N;
    vec3 V;
    // The middle of the sky that lights it.
    vec3 open_direction;
    float NoV;
    float alpha2;
    // The lobe's F times its gain is head_on + grazing * tr_schlick_weight.
    vec3 head_on;
    vec3 grazing;
    // What the diffuse and the specular part reflect of uniform light.
    vec3 diffuse;
    vec3 specular;
    // B: how much of `grazing` is in `specular`.
    float grazing_share;
    // Its place in the first square of the table.
    vec2 table_place;
};

// Widens the lobe by how far the normal turns across the pixel, so that a small highlight does not flicker.
// Tokuyoshi and Kaplanyan, "Improved Geometric Specular Antialiasing", 2019.
float tr_filtered_alpha2(float roughness) {
    vec3 N = normalize(v_centre_normal);
    vec3 across = dFdx(N), up = dFdy(N);
    float alpha = max(roughness, 0.045) * max(roughness, 0.045);
    return min(alpha * alpha + min(0.1 * (dot(across, across) + dot(up, up)), 0.02) + tr_bump_variance, 1.0);
}

// `dielectric` is what a non-metal reflects head-on (rgb) and at a grazing angle (a).
tr_Surface tr_surface_of(vec3 base, vec3 N, float metallic, float roughness, vec4 dielectric) {
    tr_Surface surface;
    surface.V = tr_to_eye(v_position);
    // A mapped normal may mirror the eye's ray into the surface. Then it is turned until the ray just clears it.
    vec3 plain = tr_plain_normal();
    vec3 mirrored_ray = reflect(-surface.V, N);
    float lift = min(0.9 * dot(plain, surface.V), 0.05) - dot(mirrored_ray, plain);
    surface.N = lift > 0.0 && N != plain ? normalize(surface.V + normalize(mirrored_ray + lift * plain)) : N;
    surface.open_direction = N + plain;
    // An interpolated one may face away from the eye.
    surface.N = normalize(surface.N + surface.V * max(0.005 - dot(surface.N, surface.V), 0.0));
    surface.NoV = clamp(dot(surface.N, surface.V), 1e-3, 1.0);
    surface.alpha2 = tr_filtered_alpha2(roughness);

    surface.table_place = (0.5 + 31.0 * vec2(sqrt(surface.NoV), sqrt(sqrt(surface.alpha2)))) / vec2(64.0, 32.0);
    vec2 scale_and_bias = textureLod(tr_lobe_table, surface.table_place, 0.0).xy;
    float A = scale_and_bias.x, B = scale_and_bias.y;

    vec3 F0 = dielectric.rgb;
    float lost = 1.0 / (A + B) - 1.0;
    vec3 plastic_gain = 1.0 + F0 * lost;
    // glTF's metals are authored in programs that tint the light again at each bounce between facets.
    vec3 metal_gain = mix(1.0 + base * lost, 1.0 / (1.0 - min(base, 1.0) * (1.0 - A - B)), u_material.absorbs_each_bounce);
    surface.head_on = mix(F0 * plastic_gain, base * metal_gain, metallic);
    surface.grazing = mix((dielectric.a - F0) * plastic_gain, (1.0 - base) * metal_gain, metallic);
    surface.grazing_share = B;
    surface.specular = surface.head_on * (A + B) + surface.grazing * B;
    vec3 mirrored = (F0 * A + dielectric.a * B) * plastic_gain;
    surface.diffuse = (1.0 - metallic) * (1.0 - max(mirrored.r, max(mirrored.g, mirrored.b))) * base;
    // Part of what a mapped normal faces is the surface itself, which gives back only its own colour.
    surface.diffuse *= mix(base, vec3(1.0), 0.5 + 0.5 * dot(N, plain));
    return surface;
}

// pi * f * N.L. `blur` is what the light's own width adds to alpha squared.
vec3 tr_reflected(tr_Surface surface, vec3 L, float blur) {
    float NoL = max(dot(surface.N, L), 0.0);
    vec3 H = normalize(L + surface.V + 1e-6 * surface.N);
    vec3 sine = cross(surface.N, H);
    float D = tr_D_GGX(dot(sine, sine), min(surface.alpha2 + blur, 1.0));
    float Vis = tr_V_SmithGGXCorrelated(surface.NoV, NoL, surface.alpha2);
    vec3 F = surface.head_on + surface.grazing * tr_schlick_weight(dot(surface.V, H));
    return (surface.diffuse + TR_PI * D * Vis * F) * NoL;
}

#ifdef TR_SKY
// What the lobe reflects of the sky, from round lobes that together have its shape.
vec3 tr_sky_reflected(tr_Surface surface) {
    vec4 shape = textureLod(tr_lobe_table, surface.table_place + vec2(0.5, 0.0), 0.0);
    vec3 middle = normalize(mix(reflect(-surface.V, surface.N), surface.N, shape.x));
    vec3 across = cross(surface.N, surface.V);
    across *= inversesqrt(dot(across, across) + 1e-3);
    vec3 apart = shape.z * cross(middle, across) + shape.w * across;
    float alpha = shape.y * shape.y;
    vec3 whole = 0.5 * (tr_sky_specular(middle + apart, alpha) + tr_sky_specular(middle - apart, alpha));

    // Fresnel's term grows with the angle from the eye, so its part of the lobe lies nearer the horizon.
    float slope = 5.0 * sqrt((1.0 + surface.NoV) / (1.001 - surface.NoV));
    float height = max(dot(middle, surface.N), 0.01);
    float lowered = mix(0.4 * height, height, exp(-2.0 * surface.alpha2 * slope / height));
    vec3 low = lowered * surface.N + sqrt(1.0 - min(lowered * lowered, 1.0)) * cross(surface.N, across);
    vec3 at_grazing = surface.grazing * surface.grazing_share;
    return (surface.specular - at_grazing) * whole + at_grazing * tr_sky_specular(low, alpha);
}
#endif

#include "coats.glsl"
#include "glass.glsl"

#ifdef TR_SKY
vec3 tr_from_sky(tr_Surface surface, tr_Coats coats) {
    vec3 diffuse = tr_sky_diffuse(surface.open_direction);
    vec3 specular = tr_sky_reflected(surface);
    vec3 mirrored = surface.specular;
#ifdef TR_CLEARCOAT
    specular += tr_sky_reflected(coats.varnish);
    mirrored += coats.varnish.specular;
#endif
    float open = tr_occlusion();
#ifdef TR_SKY_SHADOWS
    tr_SkyShadow shadow = tr_sky_shadow();
    diffuse = tr_shadowed_diffuse(diffuse, shadow);
    specular = specular * shadow.specular_seen + mirrored * shadow.specular_bounce;
    // SSAO and an occlusion map add only what the shadows have not found.
    open = min(open / max(shadow.specular_seen, 1e-3), 1.0);
#endif
    vec3 light = open * ((surface.diffuse + coats.sheen_albedo) * diffuse + specular);
    for (int sun = 0; sun < TR_SUN_COUNT; sun++) {
        int i = LIGHT_COUNT + sun;
        vec3 reflected = tr_reflected_with(surface, coats, u_lights[i].position.xyz, tr_sun_blur[sun]);
        light += open * tr_light_seen(i) * u_lights[i].color * reflected;
    }
    return light;
}
#endif

// All the light that the surface sends toward the eye, but for its own glow.
vec3 tr_pbr(vec3 base, vec3 N, float metallic, float roughness) {
    tr_Surface surface = tr_surface_of(base, N, metallic, roughness, tr_dielectric_reflectance());
    tr_Coats coats = tr_add_coats(surface);
    vec3 light = vec3(0.0);
#ifdef TR_GLASS
    // What would have been scattered goes through instead.
    light += tr_transmission() * surface.diffuse * tr_through_glass(surface);
    surface.diffuse *= 1.0 - tr_transmission();
#endif
    for (int i = 0; i < LIGHT_COUNT; i++) {
        light += tr_light_seen(i) * u_lights[i].color * tr_reflected_with(surface, coats, tr_to_light(i, v_position), 0.0);
    }
#ifdef TR_SKY
    light += tr_from_sky(surface, coats);
#endif
    return light;
}
#endif
