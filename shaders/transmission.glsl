// Lets the picture's background show through glass. The objects behind it are in traced_light.glsl.

#ifdef TR_TRANSMISSION
// The background in linear light, over white where it is transparent.
uniform vec3 tr_background;
// The share of it that shows through this fragment. tr_pbr sets this.
vec3 tr_background_share = vec3(0.0);

// A premultiplied sample, from the glass's own light. As much as can be is left transparent, because the resolve puts the
// background there without a tone map. A tint has to be painted on, and a highlight needs alpha to hold it.
vec4 tr_over_background(vec3 light) {
    // The neutral tone map changes nothing below this.
    const float KNEE = 0.76;
    float grey_share = min(tr_background_share.r, min(tr_background_share.g, tr_background_share.b));
    float clear = clamp(min(grey_share, 1.0 - max(light.r, max(light.g, light.b)) / KNEE), 0.0, 1.0);
    return vec4(light + (tr_background_share - clear) * tr_background, 1.0 - clear);
}
#endif
