// The environment, behind the objects.
#include "brdf.glsl"
#include "environment.glsl"
#include "exposure.glsl"
#include "ibl.glsl"

// The view ray at depth 1 is clip * xy + zw.
uniform vec4 u_sky_rays;

in vec2 v_clip;
layout(location = 0) out vec4 tr_output;

#ifdef TR_IBL
uniform float u_blur;
// Each sun's direction and colour.
uniform vec3 u_suns[2 * TR_SUN_COUNT + 1];

// As a mirror would show it whose roughness is the blur.
vec3 blurred_sky(vec3 direction) {
    float alpha = max(u_blur * u_blur, 0.002);
    vec3 light = tr_sky_specular(direction, alpha);
    for (int sun = 0; sun < TR_SUN_COUNT; sun++) {
        vec3 apart = direction - u_suns[2 * sun];
        float D = tr_D_GGX(0.25 * dot(apart, apart), min(alpha * alpha + tr_sun_blur[sun], 1.0));
        light += u_suns[2 * sun + 1] * TR_PI * D * 0.25 * (1.0 + 3.0 * alpha) * max(dot(direction, u_suns[2 * sun]), 0.0);
    }
    return light;
}
#endif

void main() {
    vec3 ray = vec3(v_clip * u_sky_rays.xy + u_sky_rays.zw, -1.0);
#ifdef TR_IBL
    tr_output = vec4(tr_expose(blurred_sky(normalize(ray))), 1.0);
#else
    tr_output = vec4(tr_expose(tr_environment(ray)), 1.0);
#endif
}
