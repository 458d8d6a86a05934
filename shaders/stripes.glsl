// Stripes, box-filtered over the pixel.

#ifdef STRIPES
uniform float u_stripe_count;
uniform vec3 u_stripe_colors[2];

// sin(2 pi x) >= 0.5 on [1/12, 5/12] of each period. This is the length of that set up to x.
float tr_stripe_integral(float x) {
    return floor(x) / 3.0 + clamp(fract(x) - 1.0 / 12.0, 0.0, 1.0 / 3.0);
}

vec3 tr_stripes(float s) {
    float x = s * u_stripe_count;
    // The floor keeps the difference below clear of rounding error.
    float width = max(length(vec2(dFdx(x), dFdy(x))), 1e-4);
    x = fract(x);
    float share = (tr_stripe_integral(x + 0.5 * width) - tr_stripe_integral(x - 0.5 * width)) / width;
    return mix(u_stripe_colors[0], u_stripe_colors[1], share);
}
#endif
