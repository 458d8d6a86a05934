// The parts of a material that only a model file can supply. surface.glsl includes this.

#if defined(TR_ALPHA_BLEND) || defined(TR_ALPHA_MASK)
uniform float tr_alpha_cutoff;

// The alpha of the vertices and the maps.
float tr_model_alpha() {
    float alpha = tr_alpha;
#ifdef TR_OPACITY_MAP
    alpha *= tr_sample(u_opacity_map, tr_opacity_map_uv).a;
#elif defined(TEXTURE_MULTIPLIES)
    alpha *= tr_sample(u_color_map, tr_color_map_uv).a;
#endif
    return clamp(alpha, 0.0, 1.0);
}
#endif

float tr_transmission() {
    float share = u_material.transmission;
#ifdef TR_TRANSMISSION_MAP
    share *= tr_sample(u_transmission_map, tr_transmission_map_uv).r;
#endif
    return share;
}

// A dielectric's F0 (rgb) and F90 (a), as in KHR_materials_ior and KHR_materials_specular.
vec4 tr_dielectric_reflectance() {
    float root = (u_material.ior - 1.0) / (u_material.ior + 1.0);
    vec3 F0 = root * root * u_material.specular_tint * u_material.specular_tint_strength;
    float weight = u_material.specular_weight;
#ifdef TR_SPECULAR_TINT_MAP
    F0 *= tr_sample(u_specular_tint_map, tr_specular_tint_map_uv).rgb;
#endif
#ifdef TR_SPECULAR_WEIGHT_MAP
    weight *= tr_sample(u_specular_weight_map, tr_specular_weight_map_uv).a;
#endif
    return weight * vec4(min(F0, 1.0), 1.0);
}
