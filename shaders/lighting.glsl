// Shades a fragment: the lights, the ambient term and the reflection. Including this brings in all the helpers.
#include "lights.glsl"

#ifndef VERTEX_STAGE
#include "surface.glsl"
#include "occlusion.glsl"
#include "environment.glsl"

vec3 tr_ambient(vec3 base) {
#ifdef AMBIENT_COLOR
    base = u_material.ambient_color;
#endif
    return tr_occlusion() * u_material.ambient * base;
}

vec3 tr_shade(vec3 base, vec3 N) {
#ifdef SHADING_UNLIT
    vec3 color = base;
#else
#ifdef SHADING_GOURAUD
    Illumination light = Illumination(v_diffuse[0], v_additive[0]);
    if (tr_side() < 0.0) {
        light = Illumination(v_diffuse[1], v_additive[1]);
    }
#else
    Illumination light = tr_illuminate(v_position, N);
#endif
    vec3 color = tr_ambient(base) + base * light.diffuse + light.additive;
#endif
#ifdef ENVIRONMENT
    vec3 V = tr_to_eye(v_position);
    // Centroid normals are unevenly spaced, and their differences would speckle the reflection.
    vec3 steady = normalize(N + tr_side() * (normalize(v_centre_normal) - normalize(v_normal)));
#ifdef SHADING_FLAT
    steady = N;
#endif
    color = mix(color, tr_environment(reflect(-V, N), reflect(-V, steady)), u_material.reflectivity);
#endif
    return color;
}
#endif
