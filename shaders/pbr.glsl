// Physically based shading. docs/light.md has the equation.
#include "brdf.glsl"
#include "exposure.glsl"
#include "lights.glsl"
#include "occlusion.glsl"
#include "ibl.glsl"
#include "traced_light.glsl"

#ifdef SHADING_PBR
// The split sum's DFG table, by the square root of N.V and by roughness; see src/ibl/dfg.rs.
uniform sampler2D tr_dfg_table;

// A material at one point, seen from one side.
struct tr_Surface {
    vec3 N;
    vec3 V;
    // The middle of the sky that lights it.
    vec3 bent_normal;
    float NoV;
    float alpha2;
    // Schlick's F is F0 + F90_minus_F0 * tr_schlick_weight. Both include the energy compensation for multiple scattering.
    vec3 F0;
    vec3 F90_minus_F0;
    // The directional albedos: what the diffuse and the specular lobe reflect of uniform light.
    vec3 diffuse;
    vec3 specular;
    // The DFG bias: how much of F90_minus_F0 is in `specular`.
    float dfg_bias;
    // Its place in the first square of the table.
    vec2 dfg_uv;
};

// Widens the lobe by how far the normal turns across the pixel, so that a small highlight does not flicker.
// Tokuyoshi and Kaplanyan, "Improved Geometric Specular Antialiasing", 2019.
float tr_filtered_alpha2(float roughness) {
    vec3 N = normalize(v_centre_normal);
    vec3 across = dFdx(N), up = dFdy(N);
    float alpha = max(roughness, 0.045) * max(roughness, 0.045);
    return min(alpha * alpha + min(0.1 * (dot(across, across) + dot(up, up)), 0.02) + tr_normal_variance, 1.0);
}

// `dielectric` is a non-metal's F0 (rgb) and F90 (a).
tr_Surface tr_make_surface(vec3 base, vec3 N, float metallic, float roughness, vec4 dielectric) {
    tr_Surface surface;
    surface.V = tr_to_eye(v_position);
    // A mapped normal may mirror the eye's ray into the surface. Then it is turned until the ray just clears it.
    vec3 geometric = tr_geometric_normal();
    vec3 mirrored_ray = reflect(-surface.V, N);
    float lift = min(0.9 * dot(geometric, surface.V), 0.05) - dot(mirrored_ray, geometric);
    surface.N = lift > 0.0 && N != geometric ? normalize(surface.V + normalize(mirrored_ray + lift * geometric)) : N;
    surface.bent_normal = N + geometric;
    // An interpolated one may face away from the eye.
    surface.N = normalize(surface.N + surface.V * max(0.005 - dot(surface.N, surface.V), 0.0));
    surface.NoV = clamp(dot(surface.N, surface.V), 1e-3, 1.0);
    surface.alpha2 = tr_filtered_alpha2(roughness);

    surface.dfg_uv = (0.5 + 31.0 * vec2(sqrt(surface.NoV), sqrt(sqrt(surface.alpha2)))) / vec2(64.0, 32.0);
    vec2 scale_and_bias = textureLod(tr_dfg_table, surface.dfg_uv, 0.0).xy;
    float A = scale_and_bias.x, B = scale_and_bias.y;

    vec3 f0 = dielectric.rgb;
    float lost = 1.0 / (A + B) - 1.0;
    vec3 dielectric_compensation = 1.0 + f0 * lost;
    // glTF's metals are authored in programs that tint the light again at each bounce between facets.
    vec3 metal_compensation = mix(1.0 + base * lost, 1.0 / (1.0 - min(base, 1.0) * (1.0 - A - B)), u_material.absorbs_each_bounce);
    surface.F0 = mix(f0 * dielectric_compensation, base * metal_compensation, metallic);
    surface.F90_minus_F0 = mix((dielectric.a - f0) * dielectric_compensation, (1.0 - base) * metal_compensation, metallic);
    surface.dfg_bias = B;
    surface.specular = surface.F0 * (A + B) + surface.F90_minus_F0 * B;
    vec3 mirrored = (f0 * A + dielectric.a * B) * dielectric_compensation;
    surface.diffuse = (1.0 - metallic) * (1.0 - max(mirrored.r, max(mirrored.g, mirrored.b))) * base;
    // Part of what a mapped normal faces is the surface itself, which gives back only its own colour.
    surface.diffuse *= mix(base, vec3(1.0), 0.5 + 0.5 * dot(N, geometric));
    return surface;
}

// pi * f * N.L. `blur` is what the light's own width adds to alpha squared.
vec3 tr_brdf(tr_Surface surface, vec3 L, float blur) {
    float NoL = max(dot(surface.N, L), 0.0);
    vec3 H = normalize(L + surface.V + 1e-6 * surface.N);
    vec3 sine = cross(surface.N, H);
    float D = tr_D_GGX(dot(sine, sine), min(surface.alpha2 + blur, 1.0));
    float Vis = tr_V_SmithGGXCorrelated(surface.NoV, NoL, surface.alpha2);
    vec3 F = surface.F0 + surface.F90_minus_F0 * tr_schlick_weight(dot(surface.V, H));
    return (surface.diffuse + TR_PI * D * Vis * F) * NoL;
}

#ifdef TR_IBL
// What the specular lobe reflects of the environment, from round lobes that together have its shape.
vec3 tr_ibl_specular(tr_Surface surface) {
    vec4 shape = textureLod(tr_dfg_table, surface.dfg_uv + vec2(0.5, 0.0), 0.0);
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
    vec3 at_grazing = surface.F90_minus_F0 * surface.dfg_bias;
    return (surface.specular - at_grazing) * whole + at_grazing * tr_sky_specular(low, alpha);
}
#endif

void tr_attenuate(inout tr_Surface surface, float share) {
    surface.F0 *= share;
    surface.F90_minus_F0 *= share;
    surface.diffuse *= share;
    surface.specular *= share;
}

// What all the lobes make of image-based light.
struct tr_IblResponse {
    // It multiplies the irradiance.
    vec3 diffuse_albedo;
    // The light that the specular lobes reflect, and their albedo, which multiplies the light that bounces.
    vec3 specular;
    vec3 specular_albedo;
};

// The files of lobes/ that the material needs, with tr_Lobes, tr_layer_lobes, tr_layered_brdf and tr_add_lobes_ibl.
#include "generated/lobes.glsl"
#include "transmission.glsl"

#ifdef TR_IBL
vec3 tr_evaluate_ibl(tr_Surface surface, tr_Lobes lobes, tr_TracedLight traced) {
    tr_IblResponse response = tr_IblResponse(surface.diffuse, tr_ibl_specular(surface), surface.specular);
    tr_add_lobes_ibl(lobes, response);
    vec3 diffuse = tr_sky_diffuse(surface.bent_normal);
    vec3 specular = response.specular;
    float ambient_occlusion = tr_occlusion();
#ifdef TR_SKY_SHADOWS
    diffuse = tr_shadowed(diffuse, traced.diffuse);
    specular = tr_shadowed(specular, traced.specular * vec4(response.specular_albedo, 1.0));
    // SSAO and an occlusion map add only what the rays have not found.
    ambient_occlusion = min(ambient_occlusion / max(traced.diffuse.a, 1e-3), 1.0);
#endif
    vec3 light = ambient_occlusion * (response.diffuse_albedo * diffuse + specular);
    for (int sun = 0; sun < TR_SUN_COUNT; sun++) {
        int i = LIGHT_COUNT + sun;
        vec3 reflected = tr_layered_brdf(surface, lobes, u_lights[i].position.xyz, tr_sun_blur[sun]);
        light += ambient_occlusion * traced.suns[sun] * u_lights[i].color * reflected;
    }
    return light;
}
#endif

// All the light that the surface sends toward the eye, but for its own glow.
vec3 tr_pbr(vec3 base, vec3 N, float metallic, float roughness) {
    tr_Surface surface = tr_make_surface(base, N, metallic, roughness, tr_dielectric_reflectance());
    tr_Lobes lobes = tr_layer_lobes(surface);
    tr_TracedLight traced = tr_traced_light();
    vec3 light = vec3(0.0);
#ifdef TR_TRANSMISSION
    // What would have been scattered goes through instead.
    float transmission = tr_transmission();
    light += transmission * surface.diffuse * traced.transmitted.rgb;
    tr_background_share = transmission * surface.diffuse * traced.background.rgb;
    surface.diffuse *= 1.0 - transmission;
#endif
    for (int i = 0; i < LIGHT_COUNT; i++) {
        light += tr_shadow_visibility(i) * u_lights[i].color * tr_layered_brdf(surface, lobes, tr_to_light(i, v_position), 0.0);
    }
#ifdef TR_IBL
    light += tr_evaluate_ibl(surface, lobes, traced);
#endif
    return light;
}
#endif
