// Screen-space refraction, for KHR_materials_transmission and KHR_materials_volume: the light that comes through
// glass, from the objects behind it or else from the environment. pbr.glsl includes this.

#ifdef TR_TRANSMISSION
// The picture without its glass; see src/render/passes/transmission.rs.
uniform sampler2D tr_transmission_buffer;

// Premultiplied by how much of it the objects cover. `blur` is in heights of the picture.
vec4 tr_sample_transmission(vec3 point, float blur) {
    vec4 clip = u_projection * vec4(point, 1.0);
    vec2 at = 0.5 + 0.5 * clip.xy / clip.w;
    vec2 size = vec2(textureSize(tr_transmission_buffer, 0));
    float texels = blur * size.y;
    // Four taps round off the corners of the smaller levels' texels.
    vec2 reach = 0.5 * texels / size;
    float level = log2(max(texels, 1.0));
    vec4 sum = textureLod(tr_transmission_buffer, at + reach * vec2(1.0, 0.4), level)
             + textureLod(tr_transmission_buffer, at + reach * vec2(-0.4, 1.0), level)
             + textureLod(tr_transmission_buffer, at + reach * vec2(-1.0, -0.4), level)
             + textureLod(tr_transmission_buffer, at + reach * vec2(0.4, -1.0), level);
#ifdef TR_HDR
    sum.rgb /= tr_exposure;
#endif
    return 0.25 * sum;
}

vec3 tr_refracted_light(tr_Surface surface) {
    float thickness = u_material.thickness;
#ifdef TR_THICKNESS_MAP
    thickness *= tr_sample(u_thickness_map, tr_thickness_map_uv).g;
#endif
    // A thin wall does not bend a ray, and glass whose index is 1 does not scatter it.
    vec3 ray = u_material.thickness > 0.0 ? refract(-surface.V, surface.N, 1.0 / u_material.ior) : -surface.V;
    float alpha = max(sqrt(surface.alpha2) * min(1.0 - 1.0 / u_material.ior, 0.5), 0.002);
    vec3 exit = v_position + ray * (thickness * length(u_model_view[0].xyz));

    vec3 far_light = vec3(0.0);
#ifdef TR_IBL
    far_light = tr_sky_specular(ray, alpha);
#endif
    for (int i = 0; i < LIGHT_COUNT + TR_SUN_COUNT; i++) {
        vec3 L = tr_to_light(i, v_position);
        float D = tr_D_GGX(0.25 * dot(L - ray, L - ray), min(alpha * alpha + 1e-4, 1.0));
        far_light += u_lights[i].color * TR_PI * D * 0.25 * max(dot(L, ray), 0.0);
    }
    // How far the objects behind are is not known, so their blur is what suits a short way.
    vec4 objects = tr_sample_transmission(exit, 0.3 * (alpha - 0.002));
    vec3 tint = pow(max(u_material.attenuation_color, 1e-6), vec3(thickness / max(u_material.attenuation_distance, 1e-12)));
    return tint * (objects.rgb + (1.0 - objects.a) * far_light);
}
#endif
