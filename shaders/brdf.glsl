// The terms of the Cook-Torrance specular BRDF, as in appendix B of the glTF specification.

const float TR_PI = 3.14159265;

// It takes the squared sine of the angle from N to H, which a float holds better than a cosine near 1.
float tr_D_GGX(float sine2, float alpha2) {
    float spread = alpha2 + sine2 * (1.0 - alpha2);
    return alpha2 / (TR_PI * spread * spread);
}

float tr_V_SmithGGXCorrelated(float NoV, float NoL, float alpha2) {
    float view = NoL * sqrt(alpha2 + (1.0 - alpha2) * NoV * NoV);
    float light = NoV * sqrt(alpha2 + (1.0 - alpha2) * NoL * NoL);
    return 0.5 / max(view + light, 1e-9);
}

// Schlick's F is mix(F0, 1, this).
float tr_schlick_weight(float VoH) {
    float rest = clamp(1.0 - VoH, 0.0, 1.0);
    float squared = rest * rest;
    return squared * squared * rest;
}
