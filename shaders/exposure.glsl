// From the colour that a shader has worked out to what a sample stores.

#ifdef TR_EARLY_TONE_MAP
#include "tone_map.glsl"
#endif
#ifdef TR_HDR
uniform float tr_exposure;
// The most that the samples' format holds.
uniform float tr_max_radiance;
#endif

vec3 tr_expose(vec3 color) {
#ifdef TR_HDR
#ifndef LINEAR
    // Written out, so that a shader of the user's may bring its own srgb.glsl.
    color = mix(color / 12.92, pow((max(color, 0.0) + 0.055) / 1.055, vec3(2.4)), step(0.04045, color));
#endif
    color = clamp(color * tr_exposure, 0.0, tr_max_radiance);
#ifdef TR_EARLY_TONE_MAP
    color = tr_tone_map(color);
#endif
    return color;
#else
    return clamp(color, 0.0, 1.0);
#endif
}
