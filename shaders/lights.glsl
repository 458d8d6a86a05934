// The one lighting function. It runs for each vertex in Gouraud shading and for each pixel otherwise.
#include "interface.glsl"
#ifndef VERTEX_STAGE
#include "shadows.glsl"
#endif

struct SceneLight {
    // A point (w = 1), or the direction toward the light (w = 0).
    vec4 position;
    // Its colour times its intensity.
    vec3 color;
};

// The scene's lights, then the sky's suns, then one spare because an array cannot be empty.
uniform SceneLight u_lights[LIGHT_COUNT + TR_SUN_COUNT + 1];

// The light at a point, kept apart from the base colour so that it can be interpolated.
struct Illumination {
    vec3 diffuse;
    vec3 additive;
};

// The unit vector from a point toward light i.
vec3 tr_to_light(int i, vec3 position) {
    return normalize(u_lights[i].position.xyz - position * u_lights[i].position.w);
}

// pow is undefined at 0, where the limit is wanted.
float tr_power(float base, float exponent) {
    return pow(max(base, 1e-20), exponent);
}

vec3 tr_rim(vec3 N, vec3 V) {
    float edge = smoothstep(0.0, 1.0, 1.0 - dot(N, V));
    return u_material.rim * u_material.rim_color * tr_power(edge, u_material.rim_power);
}

Illumination tr_illuminate(vec3 position, vec3 N) {
    vec3 V = tr_to_eye(position);
    vec3 diffuse = vec3(0.0);
    vec3 specular = vec3(0.0);
    for (int i = 0; i < LIGHT_COUNT; i++) {
        vec3 L = tr_to_light(i, position);
        float NoL = dot(N, L);
#ifdef SHADING_BLINN_PHONG
        float S = dot(N, normalize(L + V));
#else
        float S = dot(reflect(-L, N), V);
#endif
        vec3 color = u_lights[i].color;
#if defined(TR_SHADOW_MAPS) && !defined(VERTEX_STAGE)
        color *= tr_shadow_visibility(i);
#endif
        diffuse += color * max(NoL, 0.0);
#ifdef SPECULAR
        specular += color * (NoL > 0.0 ? tr_power(min(S, 1.0), u_material.shininess) : 0.0);
#endif
    }
    vec3 additive = u_material.specular * u_material.specular_color * specular;
// A vertex cannot know what is shadowed, so there the rim is left to the fragments.
#if defined(RIM) && !(defined(TR_SHADOW_MAPS) && defined(VERTEX_STAGE))
    additive += tr_rim(N, V);
#endif
    return Illumination(u_material.diffuse * diffuse, additive);
}

#ifdef SHADING_GOURAUD
// The front, then the back of an open surface.
centroid VARYING vec3 v_diffuse[2];
centroid VARYING vec3 v_additive[2];
#endif
