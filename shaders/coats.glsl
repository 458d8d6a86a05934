// What lies over a surface: the sheen of cloth, and over that a clear varnish. pbr.glsl includes this.

struct tr_Coats {
    vec3 sheen;
    float sheen_alpha;
    // What the sheen reflects of uniform light.
    vec3 sheen_albedo;
#ifdef TR_CLEARCOAT
    tr_Surface varnish;
#endif
};

void tr_dim(inout tr_Surface surface, float share) {
    surface.head_on *= share;
    surface.grazing *= share;
    surface.diffuse *= share;
    surface.specular *= share;
}

// Takes from the surface the light that its coats reflect.
tr_Coats tr_add_coats(inout tr_Surface surface) {
    tr_Coats coats;
    coats.sheen = coats.sheen_albedo = vec3(0.0);
    coats.sheen_alpha = 1.0;
#ifdef TR_SHEEN
    coats.sheen = u_material.sheen_color;
    float roughness = u_material.sheen_roughness;
#ifdef TR_SHEEN_COLOR_MAP
    coats.sheen *= tr_look_up(u_sheen_color_map, u_sheen_color_map_place).rgb;
#endif
#ifdef TR_SHEEN_ROUGHNESS_MAP
    roughness *= tr_look_up(u_sheen_roughness_map, u_sheen_roughness_map_place).a;
#endif
    roughness = max(roughness, 0.2);
    coats.sheen_alpha = roughness * roughness;
    // A fit to the integral of the lobe in tr_reflected_with.
    float albedo = 0.8 * exp(-(0.35 + 1.3 / roughness) * surface.NoV);
    coats.sheen_albedo = albedo * coats.sheen;
    tr_dim(surface, 1.0 - albedo * max(coats.sheen.r, max(coats.sheen.g, coats.sheen.b)));
#endif

#ifdef TR_CLEARCOAT
    float amount = u_material.clearcoat;
    float varnish_roughness = u_material.clearcoat_roughness;
    vec3 N = tr_plain_normal();
    tr_bump_variance = 0.0;
#ifdef TR_CLEARCOAT_MAP
    amount *= tr_look_up(u_clearcoat_map, u_clearcoat_map_place).r;
#endif
#ifdef TR_CLEARCOAT_ROUGHNESS_MAP
    varnish_roughness *= tr_look_up(u_clearcoat_roughness_map, u_clearcoat_roughness_map_place).g;
#endif
#ifdef TR_CLEARCOAT_NORMAL_MAP
    N = tr_mapped_normal(tr_look_up(u_clearcoat_normal_map, u_clearcoat_normal_map_place).rgb, u_clearcoat_normal_map_tilt);
#endif
    coats.varnish = tr_surface_of(vec3(0.0), N, 0.0, varnish_roughness, vec4(vec3(0.04), 1.0));
    tr_dim(coats.varnish, amount);
    float passed = 1.0 - coats.varnish.specular.g;
    tr_dim(surface, passed);
    coats.sheen *= passed;
    coats.sheen_albedo *= passed;
#endif
    return coats;
}

// How much the fibres hide one another, seen at this cosine.
float tr_sheen_lambda(float cosine, float alpha) {
    float t = (1.0 - alpha) * (1.0 - alpha);
    vec4 k = mix(vec4(21.5473, 3.82987, 0.19823, -1.9776), vec4(25.3245, 3.32435, 0.16801, -1.27393), t);
    // The curve's second half is its first, turned about its middle.
    vec2 x = vec2(max(min(cosine, 1.0 - cosine), 1e-4), 0.5);
    vec2 curve = k.x / (1.0 + k.y * pow(x, k.zz)) + k.w * x + mix(-4.32054, -4.85967, t);
    return exp(cosine < 0.5 ? curve.x : 2.0 * curve.y - curve.x);
}

// As tr_reflected, for the surface and its coats together.
vec3 tr_reflected_with(tr_Surface surface, tr_Coats coats, vec3 L, float blur) {
    vec3 light = tr_reflected(surface, L, blur);
#ifdef TR_SHEEN
    // Estevez and Kulla, "Production Friendly Microfacet Sheen BRDF", 2017.
    float NoL = max(dot(surface.N, L), 0.0);
    float NoH = dot(surface.N, normalize(L + surface.V + 1e-6 * surface.N));
    float D = (1.0 + 0.5 / coats.sheen_alpha) * pow(max(1.0 - NoH * NoH, 1e-6), 0.5 / coats.sheen_alpha);
    float hidden = tr_sheen_lambda(surface.NoV, coats.sheen_alpha) + tr_sheen_lambda(NoL, coats.sheen_alpha);
    light += coats.sheen * D * min(100.0 * NoL, 1.0) / (4.0 * surface.NoV * (1.0 + hidden));
#endif
#ifdef TR_CLEARCOAT
    light += tr_reflected(coats.varnish, L, blur);
#endif
    return light;
}
