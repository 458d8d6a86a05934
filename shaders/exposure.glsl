// From the colour that a shader has worked out to what a sample stores.
#include "srgb.glsl"

#ifdef TR_HDR
uniform float tr_exposure;
// The most that the samples' format holds.
uniform float tr_brightest;
#endif

vec3 tr_expose(vec3 color) {
#ifdef TR_HDR
#ifndef LINEAR
    color = tr_srgb_decode(color);
#endif
    return clamp(color * tr_exposure, 0.0, tr_brightest);
#else
    return clamp(color, 0.0, 1.0);
#endif
}
