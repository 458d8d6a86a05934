// Shades a fragment: the lights, the ambient term and the reflection. Including this brings in all the helpers.
#include "lights.glsl"

#ifndef VERTEX_STAGE
#include "surface.glsl"
#include "occlusion.glsl"
#include "environment.glsl"
#include "pbr.glsl"

float tr_luminance(vec3 light) {
    return dot(light, vec3(0.2126, 0.7152, 0.0722));
}

// The luminance that the environment gives a white, matte surface: with its shadows, and without.
vec2 tr_ibl_visibility(vec3 N) {
#if defined(TR_IBL) && defined(TR_SKY_SHADOWS)
    float sky = tr_luminance(tr_sky_diffuse(N)) + 1e-20;
    tr_TracedLight traced = tr_traced_light();
    vec2 light = vec2(min(tr_luminance(tr_shadowed(vec3(sky), traced.diffuse)), sky), sky);
    for (int sun = 0; sun < TR_SUN_COUNT; sun++) {
        int i = LIGHT_COUNT + sun;
        light += vec2(traced.suns[sun], 1.0) * tr_luminance(u_lights[i].color) * max(dot(N, u_lights[i].position.xyz), 0.0);
    }
    return vec2(min(light.x, tr_occlusion() * light.y), light.y);
#else
    return vec2(tr_occlusion(), 1.0);
#endif
}

// The same for the scene's own lights.
vec2 tr_lights_visibility(vec3 N) {
    vec2 light = vec2(0.0);
    for (int i = 0; i < LIGHT_COUNT; i++) {
        light += vec2(tr_shadow_visibility(i), 1.0) * tr_luminance(u_lights[i].color) * max(dot(N, tr_to_light(i, v_position)), 0.0);
    }
    return light;
}

vec3 tr_ambient(vec3 base) {
#ifdef AMBIENT_COLOR
    base = u_material.ambient_color;
#endif
#ifdef TR_SKY_SHADOWS
    vec2 environment = tr_ibl_visibility(tr_geometric_normal());
    return environment.x / environment.y * u_material.ambient * base;
#else
    return tr_occlusion() * u_material.ambient * base;
#endif
}

#ifdef SHADING_GOURAUD
Illumination tr_interpolated_light(vec3 N) {
    Illumination light = Illumination(v_diffuse[0], v_additive[0]);
    if (tr_side() < 0.0) {
        light = Illumination(v_diffuse[1], v_additive[1]);
    }
#ifdef TR_SHADOW_MAPS
    // The vertices have summed the lights, so those are dimmed together.
    vec2 lights = tr_lights_visibility(N) + 1e-9;
    light.diffuse *= lights.x / lights.y;
    light.additive = light.additive * (lights.x / lights.y) + tr_rim(N, tr_to_eye(v_position));
#endif
    return light;
}
#endif

vec3 tr_shade(vec3 base, vec3 N) {
#if defined(SHADING_UNLIT)
    vec3 color = base;
#elif defined(SHADING_PBR)
    vec2 metallic_roughness = tr_metallic_roughness();
    vec3 color = tr_pbr(base, N, metallic_roughness.x, metallic_roughness.y);
#ifdef RIM
    color += tr_rim(N, tr_to_eye(v_position));
#endif
#else
#ifdef SHADING_GOURAUD
    Illumination light = tr_interpolated_light(N);
#else
    Illumination light = tr_illuminate(v_position, N);
#endif
    vec3 color = tr_ambient(base) + base * light.diffuse + light.additive;
#endif
#if defined(ENVIRONMENT) && !defined(SHADING_PBR)
    vec3 V = tr_to_eye(v_position);
    // Centroid normals are unevenly spaced, and their differences would speckle the reflection.
    vec3 steady = normalize(N + tr_side() * (normalize(v_centre_normal) - normalize(v_normal)));
#ifdef SHADING_FLAT
    steady = N;
#endif
    color = mix(color, tr_environment(reflect(-V, N), reflect(-V, steady)), u_material.reflectivity);
#endif
#ifdef TR_EMISSIVE
    color += tr_emission();
#endif
    return color;
}
#endif
