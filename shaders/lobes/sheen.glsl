// Sheen, cloth's reflection at grazing angles: KHR_materials_sheen, with the "Charlie" distribution of Estevez and Kulla,
// "Production Friendly Microfacet Sheen BRDF", 2017.
//
// Each lobe's file has a struct named after the lobe, and overloads of tr_prepare, tr_attenuate, tr_brdf and tr_add_ibl.

struct tr_Sheen {
    vec3 color;
    float alpha;
    // Its directional albedo.
    vec3 albedo;
};

// Reads the material, and gives the share of the light that passes on to the layers below.
float tr_prepare(out tr_Sheen sheen, tr_Surface base) {
    sheen.color = u_material.sheen_color;
    float roughness = u_material.sheen_roughness;
#ifdef TR_SHEEN_COLOR_MAP
    sheen.color *= tr_sample(u_sheen_color_map, tr_sheen_color_map_uv).rgb;
#endif
#ifdef TR_SHEEN_ROUGHNESS_MAP
    roughness *= tr_sample(u_sheen_roughness_map, tr_sheen_roughness_map_uv).a;
#endif
    roughness = max(roughness, 0.2);
    sheen.alpha = roughness * roughness;
    // A fit to the integral of the BRDF below.
    float albedo = 0.8 * exp(-(0.35 + 1.3 / roughness) * base.NoV);
    sheen.albedo = albedo * sheen.color;
    return 1.0 - albedo * max(sheen.color.r, max(sheen.color.g, sheen.color.b));
}

// A layer above it passes on only this share.
void tr_attenuate(inout tr_Sheen sheen, float share) {
    sheen.color *= share;
    sheen.albedo *= share;
}

// Smith's lambda: how much the fibres hide one another, seen at this cosine.
float tr_sheen_lambda(float cosine, float alpha) {
    float t = (1.0 - alpha) * (1.0 - alpha);
    vec4 k = mix(vec4(21.5473, 3.82987, 0.19823, -1.9776), vec4(25.3245, 3.32435, 0.16801, -1.27393), t);
    // The curve's second half is its first, turned about its middle.
    vec2 x = vec2(max(min(cosine, 1.0 - cosine), 1e-4), 0.5);
    vec2 curve = k.x / (1.0 + k.y * pow(x, k.zz)) + k.w * x + mix(-4.32054, -4.85967, t);
    return exp(cosine < 0.5 ? curve.x : 2.0 * curve.y - curve.x);
}

// pi * f * N.L for one light.
vec3 tr_brdf(tr_Sheen sheen, tr_Surface base, vec3 L, float blur) {
    float NoL = max(dot(base.N, L), 0.0);
    float NoH = dot(base.N, normalize(L + base.V + 1e-6 * base.N));
    float D = (1.0 + 0.5 / sheen.alpha) * pow(max(1.0 - NoH * NoH, 1e-6), 0.5 / sheen.alpha);
    float lambdas = tr_sheen_lambda(base.NoV, sheen.alpha) + tr_sheen_lambda(NoL, sheen.alpha);
    return sheen.color * D * min(100.0 * NoL, 1.0) / (4.0 * base.NoV * (1.0 + lambdas));
}

// The lobe is so wide that it takes the environment's light as a diffuse one does.
void tr_add_ibl(tr_Sheen sheen, inout tr_IblResponse response) {
    response.diffuse_albedo += sheen.albedo;
}
