// SSAO, pass 4: bilateral upsampling, in the colour pass, of the occlusion map, which may be smaller than the picture.
#include "surface.glsl"
#include "screen.glsl"

#ifdef SSAO
uniform sampler2D u_occlusion;
// Map texels to one picture pixel.
uniform vec2 u_map_scale;
uniform vec2 u_last_texel;
#endif

float tr_screen_occlusion() {
#ifdef SSAO
    vec2 at = tr_frag_coord().xy * u_map_scale - 0.5;
    vec3 N = tr_geometric_normal();
    // A sliver that the map missed altogether counts as open.
    vec2 sum = vec2(1e-9);
    for (int i = 0; i < 4; i++) {
        vec2 texel = floor(at) + vec2(i & 1, i >> 1);
        vec2 share = 1.001 - abs(texel - at);
        texel = clamp(texel, vec2(0.0), u_last_texel);
        sum += share.x * share.y * tr_bilateral_tap(u_occlusion, ivec2(texel), v_position, N, u_object);
    }
    return sum.x / sum.y;
#else
    return 1.0;
#endif
}

// 1 where nothing occludes.
float tr_occlusion() {
#ifdef TR_OCCLUSION_MAP
#if defined(TR_PACKED_OCCLUSION) && defined(TR_METALLIC_ROUGHNESS_MAP)
    float baked = tr_sample(u_metallic_roughness_map, tr_metallic_roughness_map_uv).r;
#else
    float baked = tr_sample(u_occlusion_map, tr_occlusion_map_uv).r;
#endif
    return tr_screen_occlusion() * mix(1.0, baked, u_material.occlusion_strength);
#else
    return tr_screen_occlusion();
#endif
}
