// The sky's shadow, pass 5: the lighting pass's view of it.
#include "surface.glsl"
#include "sky_guide.glsl"

#ifdef TR_SKY_SHADOWS
uniform sampler2D tr_sky_guide;
uniform sampler2D tr_sky_factors;
uniform sampler2D tr_sky_specular_bounce;
// Guide texels to one picture pixel.
uniform vec2 tr_guide_scale;
// The radiance that counts as 1 in those.
uniform float tr_sky_unit;

struct tr_SkyShadow {
    vec3 diffuse_factor;
    float specular_visibility;
    vec3 specular_bounce;
};

// The weighted sums of some texels.
struct tr_SkySums {
    vec4 factors;
    vec3 specular_bounce;
    float weight;
};

void tr_add_sky_texel(inout tr_SkySums sums, vec2 texel, float share, vec3 N) {
#ifdef TR_TRANSLUCENT
    // Where the guide holds the surface behind, this one counts as open.
    const float STRANGER = 0.0;
#else
    // A sliver that the guide missed altogether takes the shade of what lies round it.
    const float STRANGER = 1e-7;
#endif
    texel = clamp(texel, vec2(0.0), tr_guide_last);
    float weight = share * (tr_bilateral_weight(tr_guide_fetch(tr_sky_guide, texel), v_position, N, u_object) + STRANGER);
    sums.factors += weight * texelFetch(tr_sky_factors, ivec2(texel), 0);
    sums.specular_bounce += weight * texelFetch(tr_sky_specular_bounce, ivec2(texel), 0).rgb;
    sums.weight += weight;
}

tr_SkyShadow tr_sky_shadow() {
    vec2 at = tr_frag_coord().xy * tr_guide_scale - 0.5;
    vec3 N = tr_geometric_normal();
    tr_SkySums sums = tr_SkySums(vec4(1e-10), vec3(0.0), 1e-10);
    for (int i = 0; i < 4; i++) {
        vec2 texel = floor(at) + vec2(i & 1, i >> 1);
        vec2 share = 1.001 - abs(texel - at);
        tr_add_sky_texel(sums, texel, share.x * share.y, N);
    }
    // At an edge the nearest texels may all be of another surface. Then the ring round them is asked.
    int further = sums.weight < 0.02 ? 8 : 0;
    vec2 toward = vec2(1.4, 0.0);
    for (int i = 0; i < further; i++) {
        tr_add_sky_texel(sums, floor(at + toward + 0.5), 0.02, N);
        toward = 0.7071068 * vec2(toward.x - toward.y, toward.x + toward.y);
    }
    vec4 factors = sums.factors / sums.weight;
    return tr_SkyShadow(factors.rgb, factors.a, sums.specular_bounce * (tr_sky_unit / sums.weight));
}

// `light` is what a white, matte surface would send back with no shadows.
vec3 tr_shadowed_diffuse(vec3 light, tr_SkyShadow shadow) {
    float pedestal = 0.05 * tr_sky_unit;
    return max((light + pedestal) * shadow.diffuse_factor - pedestal, 0.0);
}
#endif
