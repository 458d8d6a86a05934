// The maps that only a model file can supply. surface.glsl includes this.

#ifdef TR_OPACITY_MAP
uniform sampler2D u_opacity_map;
uniform tr_MapPlace u_opacity_map_place;
#endif
#ifdef TR_METALLIC_MAP
uniform sampler2D u_metallic_map;
uniform tr_MapPlace u_metallic_map_place;
#endif
#ifdef TR_ROUGHNESS_MAP
uniform sampler2D u_roughness_map;
uniform tr_MapPlace u_roughness_map_place;
#endif
#ifdef TR_GLOSSINESS_MAP
uniform sampler2D u_glossiness_map;
uniform tr_MapPlace u_glossiness_map_place;
#endif
#ifdef TR_SPECULAR_WEIGHT_MAP
uniform sampler2D u_specular_weight_map;
uniform tr_MapPlace u_specular_weight_map_place;
#endif
#ifdef TR_SPECULAR_TINT_MAP
uniform sampler2D u_specular_tint_map;
uniform tr_MapPlace u_specular_tint_map_place;
#endif
#ifdef TR_CLEARCOAT_MAP
uniform sampler2D u_clearcoat_map;
uniform tr_MapPlace u_clearcoat_map_place;
#endif
#ifdef TR_CLEARCOAT_ROUGHNESS_MAP
uniform sampler2D u_clearcoat_roughness_map;
uniform tr_MapPlace u_clearcoat_roughness_map_place;
#endif
#ifdef TR_CLEARCOAT_NORMAL_MAP
uniform sampler2D u_clearcoat_normal_map;
uniform tr_MapPlace u_clearcoat_normal_map_place;
uniform vec2 u_clearcoat_normal_map_tilt;
#endif
#ifdef TR_SHEEN_COLOR_MAP
uniform sampler2D u_sheen_color_map;
uniform tr_MapPlace u_sheen_color_map_place;
#endif
#ifdef TR_SHEEN_ROUGHNESS_MAP
uniform sampler2D u_sheen_roughness_map;
uniform tr_MapPlace u_sheen_roughness_map_place;
#endif
#ifdef TR_TRANSMISSION_MAP
uniform sampler2D u_transmission_map;
uniform tr_MapPlace u_transmission_map_place;
#endif
#ifdef TR_THICKNESS_MAP
uniform sampler2D u_thickness_map;
uniform tr_MapPlace u_thickness_map_place;
#endif

#if defined(TR_ALPHA_BLEND) || defined(TR_ALPHA_MASK)
uniform float tr_alpha_cutoff;

// The alpha of the vertices and the maps.
float tr_model_alpha() {
    float alpha = tr_alpha;
#ifdef TR_OPACITY_MAP
    alpha *= tr_look_up(u_opacity_map, u_opacity_map_place).a;
#elif defined(TEXTURE_MULTIPLIES)
    alpha *= tr_look_up(u_color_map, u_color_map_place).a;
#endif
    return clamp(alpha, 0.0, 1.0);
}
#endif

float tr_transmission() {
    float share = u_material.transmission;
#ifdef TR_TRANSMISSION_MAP
    share *= tr_look_up(u_transmission_map, u_transmission_map_place).r;
#endif
    return share;
}

// What a non-metal reflects head-on (rgb) and at a grazing angle (a).
vec4 tr_dielectric_reflectance() {
    float root = (u_material.ior - 1.0) / (u_material.ior + 1.0);
    vec3 head_on = root * root * u_material.specular_tint * u_material.specular_tint_strength;
    float weight = u_material.specular_weight;
#ifdef TR_SPECULAR_TINT_MAP
    head_on *= tr_look_up(u_specular_tint_map, u_specular_tint_map_place).rgb;
#endif
#ifdef TR_SPECULAR_WEIGHT_MAP
    weight *= tr_look_up(u_specular_weight_map, u_specular_weight_map_place).a;
#endif
    return weight * vec4(min(head_on, 1.0), 1.0);
}
