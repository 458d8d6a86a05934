// Brings linear light of any brightness into the range from 0 to 1.

#if defined(TR_TONE_MAP_NEUTRAL)
// The Khronos PBR Neutral tone mapper: colours up to 0.76 keep their hue and strength, and brighter ones fade to white.
vec3 tr_tone_map(vec3 light) {
    const float KNEE = 0.76;
    const float DESATURATION = 0.15;
    // The 4% that every plastic reflects is taken away, so that base colours come out as they were given.
    float least = min(light.r, min(light.g, light.b));
    light -= least < 0.08 ? least - 6.25 * least * least : 0.04;
    float peak = max(max(light.r, light.g), max(light.b, KNEE));
    float mapped_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    float kept = 1.0 / (DESATURATION * (peak - mapped_peak) + 1.0);
    return mix(vec3(mapped_peak), light * (mapped_peak / peak), kept);
}
#elif defined(TR_TONE_MAP_ACES)
// Stephen Hill's fit of the ACES film curve, brightened by 1 / 0.6 as three.js and the glTF viewer do.
vec3 tr_tone_map(vec3 light) {
    const mat3 INTO_ACES = mat3(0.59719, 0.07600, 0.02840, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777);
    const mat3 FROM_ACES = mat3(1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602);
    vec3 x = INTO_ACES * light / 0.6;
    vec3 film = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.4329510) + 0.238081);
    return clamp(FROM_ACES * film, 0.0, 1.0);
}
#else
vec3 tr_tone_map(vec3 light) {
    return min(light, 1.0);
}
#endif
