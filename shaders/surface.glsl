// The material and the normal at a fragment.
#include "interface.glsl"
#include "stripes.glsl"

// llvmpipe.glsl may know better.
#ifndef TR_IS_UNSEEN
#define TR_IS_UNSEEN false
#endif

// A texture transform: a map is sampled at uv * scale + shift.
struct tr_UvTransform {
    vec2 scale;
    vec2 shift;
    // For a model's own maps: what t adds to s and s to t, and which of the mesh's sets uv is.
    vec2 shear;
    float set;
};

// For each map that the material has: u_NAME, tr_NAME_uv, and for a normal map tr_NAME_scale.
#include "generated/maps.glsl"
#ifdef CUTOUT
uniform float tr_cutout;
#endif

// Texture coordinates at the pixel's centre, where a multisampling driver would take them.
vec2 tr_at_centre(vec2 uv) {
#ifdef JITTERED
    return uv + dFdx(uv) * u_tile.to_centre.x + dFdy(uv) * u_tile.to_centre.y;
#else
    return uv;
#endif
}

vec2 tr_uv() {
    return tr_at_centre(v_uv);
}

vec2 tr_transformed_uv(tr_UvTransform transform) {
#ifdef TR_MAP_COORDINATES
    vec2 uv = tr_at_centre(transform.set < 0.5 ? v_uv : transform.set < 1.5 ? tr_more_uvs.xy : tr_more_uvs.zw);
    return uv * transform.scale + uv.yx * transform.shear + transform.shift;
#else
    return tr_uv() * transform.scale + transform.shift;
#endif
}

#ifdef SHADING_PBR
// From the pixel's centre to a point that the triangle covers, in the map.
vec2 tr_centroid_offset(tr_UvTransform transform) {
#ifndef TEXTURE_MULTIPLIES
    // Each driver chooses that point in its own way, so it is used only for a model's atlas, which has seams.
    return vec2(0.0);
#endif
    vec2 inward = tr_centroid_uv.xy / tr_centroid_uv.z - v_uv;
#ifdef TR_MAP_COORDINATES
    vec4 more = tr_centroid_uvs / tr_centroid_uv.z - tr_more_uvs;
    inward = transform.set < 0.5 ? inward : transform.set < 1.5 ? more.xy : more.zw;
#endif
    return inward * transform.scale + inward.yx * transform.shear;
}

// Anisotropic filtering. Up to four taps along the pixel's longer side keep a slanted texture sharp.
// `across` and `up` are its sides in texels.
vec4 tr_sample_anisotropic(sampler2D map, vec2 at, vec2 inward, vec2 across, vec2 up) {
    vec2 size = vec2(textureSize(map, 0));
    bool is_wide = dot(across, across) > dot(up, up);
    // A triangle that covers only part of the pixel must not read its neighbour's texels.
    float covered = max(1.0 - 8.0 * length(inward * size) / max(length(across) + length(up), 1e-6), 0.25);
    vec2 longer = covered * (is_wide ? across : up), shorter = covered * (is_wide ? up : across);
    float level = 0.5 * log2(max(max(dot(longer, longer) / 16.0, dot(shorter, shorter) / 4.0), 1e-8));
    vec2 outer = (0.375 * longer + 0.125 * shorter) / size, inner = (0.125 * longer - 0.375 * shorter) / size;
    at += inward;

    float taps = 4.0;
    vec2 offset = outer;
    // Traced pictures take fewer. Others may be the goldens of earlier releases, so they keep all four.
#if defined(TR_TRACED_LIGHT) && defined(JITTERED)
    // Each of the pixel's four samples takes one of them. The samples lie in the same pattern, but for a mirroring.
    taps = 1.0;
    offset = (u_tile.to_centre.x * longer - u_tile.to_centre.y * shorter) / size;
#elif defined(TR_TRACED_LIGHT)
    // In a small part of the pixel they lie so close together that one tap of the next mip level does as well.
    if (covered <= 0.25) {
        taps = 1.0;
        offset = vec2(0.0);
        level += 1.0;
    }
#endif
    // In the order outer, -outer, inner, -inner.
    vec4 sum = vec4(0.0);
    float taken = 0.0;
    do {
        sum += textureLod(map, at + offset, level);
        taken += 1.0;
        offset = taken == 2.0 ? inner : -offset;
    } while (taken < taps && !TR_IS_UNSEEN);
    return sum / taken;
}
#endif

// GL lets each driver approximate the mip level in its own way. Working it out here, by the
// specification's ideal formula, keeps a golden valid on all of them.
vec4 tr_sample(sampler2D map, tr_UvTransform transform) {
    vec2 at = tr_transformed_uv(transform);
#ifdef ANISOTROPIC
    return texture(map, at);
#else
    vec2 size = vec2(textureSize(map, 0));
    vec2 across = dFdx(at) * size, up = dFdy(at) * size;
#ifdef SHADING_PBR
    return tr_sample_anisotropic(map, at, tr_centroid_offset(transform), across, up);
#else
    float level = 0.5 * log2(max(max(dot(across, across), dot(up, up)), 1e-8));
    return textureLod(map, at, level);
#endif
#endif
}

#include "model_material.glsl"

// GLSL leaves derivatives undefined once a neighbour has been discarded. So a hole is only noted here, and the loader
// discards the fragment after `main`.
bool tr_is_cut_out = false;
#if defined(CUTOUT) || defined(TR_ALPHA_MASK)
#define TR_HAS_HOLES
#endif

// It also runs the alpha test.
vec3 tr_base_color() {
    vec3 color = u_material.color;
#ifdef VERTEX_COLORS
    color *= v_color;
#endif
#ifdef STRIPES
    color = tr_stripes(tr_uv().x);
#endif
#ifdef TR_COLOR_MAP
    vec4 texel = tr_sample(u_color_map, tr_color_map_uv);
#ifdef CUTOUT
    if (texel.a < tr_cutout) {
        tr_is_cut_out = true;
    }
#endif
#ifdef TEXTURE_MULTIPLIES
    color *= texel.rgb;
#else
    color = mix(color, texel.rgb, clamp(texel.a, 0.0, 1.0));
#endif
#endif
#ifdef TR_ALPHA_MASK
    // Interpolation may round an alpha of 1 down.
    if (tr_model_alpha() < tr_alpha_cutoff * 0.999999) {
        tr_is_cut_out = true;
    }
#endif
    return color;
}

float tr_opacity() {
#ifdef TR_ALPHA_BLEND
    return u_material.opacity * tr_model_alpha();
#else
    return u_material.opacity;
#endif
}

vec2 tr_metallic_roughness() {
    vec2 both = vec2(u_material.metallic, u_material.roughness);
#ifdef TR_METALLIC_ROUGHNESS_MAP
    both *= tr_sample(u_metallic_roughness_map, tr_metallic_roughness_map_uv).bg;
#endif
#ifdef TR_METALLIC_MAP
    both.x *= tr_sample(u_metallic_map, tr_metallic_map_uv).r;
#endif
#ifdef TR_ROUGHNESS_MAP
    both.y *= tr_sample(u_roughness_map, tr_roughness_map_uv).r;
#endif
#ifdef TR_GLOSSINESS_MAP
    both.y = 1.0 - (1.0 - both.y) * tr_sample(u_glossiness_map, tr_glossiness_map_uv).a;
#endif
    return both;
}

vec3 tr_emission() {
    vec3 light = u_material.emissive * u_material.emissive_strength;
#ifdef TR_EMISSIVE_MAP
    light *= tr_sample(u_emissive_map, tr_emissive_map_uv).rgb;
#endif
    return light;
}

// -1 on the back of an open surface, which is lit as if it were the front.
float tr_side() {
#ifdef TWO_SIDED
    return gl_FrontFacing ? 1.0 : -1.0;
#else
    return 1.0;
#endif
}

// The triangle's own normal, on the camera's side.
vec3 tr_face_normal() {
    // Each side is normalised first, so that tiny scenes do not underflow.
    return normalize(cross(normalize(dFdx(v_position)), normalize(dFdy(v_position))));
}

// The normal before any normal map.
vec3 tr_geometric_normal() {
#if defined(SHADING_FLAT)
    return tr_face_normal();
#elif defined(SHADING_PBR)
    // Centroid normals would speckle a reflection, so they serve only where the centre's has run wild.
    vec3 centroid_normal = normalize(v_normal), centre_normal = normalize(v_centre_normal);
    return tr_side() * (dot(centroid_normal, centre_normal) > 0.99 ? centre_normal : centroid_normal);
#else
    return tr_side() * normalize(v_normal);
#endif
}

// The mean square slope of the bumps that are too small to see, in the normal map that was read last.
float tr_normal_variance = 0.0;

// The geometric normal, tilted by a texel of a normal map.
vec3 tr_mapped_normal(vec3 texel, vec2 normal_scale) {
    vec3 N = tr_geometric_normal();
    vec3 q = 2.0 * texel - 1.0;
    // The mean of unlike normals is short. Toksvig, "Mipmapping Normal Maps", 2005.
    tr_normal_variance = clamp((0.98 - dot(q, q)) * normal_scale.x * normal_scale.x, 0.0, 0.1);
    q.xy *= normal_scale;
    vec3 T = v_tangent.xyz - N * dot(N, v_tangent.xyz);
    T *= inversesqrt(max(dot(T, T), 1e-12));
    vec3 B = cross(N, T) * (v_tangent.w < 0.0 ? -1.0 : 1.0);
    return normalize(q.x * tr_side() * T + q.y * B + (q.z + 1e-6) * N);
}

vec3 tr_normal() {
#ifdef TR_NORMAL_MAP
    return tr_mapped_normal(tr_sample(u_normal_map, tr_normal_map_uv).rgb, tr_normal_map_scale);
#else
    return tr_geometric_normal();
#endif
}
