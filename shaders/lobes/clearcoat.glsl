// Clearcoat: KHR_materials_clearcoat, a second GGX lobe with an F0 of 0.04 and a normal of its own.

struct tr_Clearcoat {
    tr_Surface layer;
};

float tr_prepare(out tr_Clearcoat clearcoat, tr_Surface base) {
    float amount = u_material.clearcoat;
    float roughness = u_material.clearcoat_roughness;
    vec3 N = tr_geometric_normal();
    tr_normal_variance = 0.0;
#ifdef TR_CLEARCOAT_MAP
    amount *= tr_sample(u_clearcoat_map, tr_clearcoat_map_uv).r;
#endif
#ifdef TR_CLEARCOAT_ROUGHNESS_MAP
    roughness *= tr_sample(u_clearcoat_roughness_map, tr_clearcoat_roughness_map_uv).g;
#endif
#ifdef TR_CLEARCOAT_NORMAL_MAP
    N = tr_mapped_normal(tr_sample(u_clearcoat_normal_map, tr_clearcoat_normal_map_uv).rgb, tr_clearcoat_normal_map_scale);
#endif
    clearcoat.layer = tr_make_surface(vec3(0.0), N, 0.0, roughness, vec4(vec3(0.04), 1.0));
    tr_attenuate(clearcoat.layer, amount);
    return 1.0 - clearcoat.layer.specular.g;
}

void tr_attenuate(inout tr_Clearcoat clearcoat, float share) {
    tr_attenuate(clearcoat.layer, share);
}

vec3 tr_brdf(tr_Clearcoat clearcoat, tr_Surface base, vec3 L, float blur) {
    return tr_brdf(clearcoat.layer, L, blur);
}

void tr_add_ibl(tr_Clearcoat clearcoat, inout tr_IblResponse response) {
#ifdef TR_IBL
    response.specular += tr_ibl_specular(clearcoat.layer);
    response.specular_albedo += clearcoat.layer.specular;
#endif
}
