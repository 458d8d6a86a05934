// The base colour and the normal at a fragment.
#include "interface.glsl"
#include "stripes.glsl"

// A look-up is at uv * place.xy + place.zw.
#ifdef TEXTURE
uniform sampler2D u_color_map;
uniform vec4 u_color_map_place;
uniform float u_color_map_cutout;
#endif
#ifdef NORMAL_MAP
uniform sampler2D u_normal_map;
uniform vec4 u_normal_map_place;
uniform vec2 u_normal_map_tilt;
#endif

// Texture coordinates at the pixel's centre, where a multisampling driver would take them.
vec2 tr_uv() {
#ifdef JITTERED
    return v_uv + dFdx(v_uv) * u_tile.to_centre.x + dFdy(v_uv) * u_tile.to_centre.y;
#else
    return v_uv;
#endif
}

// GL lets each driver approximate the mip level in its own way. Working it out here, by the
// specification's ideal formula, keeps a golden valid on all of them.
vec4 tr_look_up(sampler2D map, vec4 place) {
    vec2 at = tr_uv() * place.xy + place.zw;
#ifdef ANISOTROPIC
    return texture(map, at);
#else
    vec2 size = vec2(textureSize(map, 0));
    vec2 across = dFdx(at) * size, up = dFdy(at) * size;
    return textureLod(map, at, 0.5 * log2(max(max(dot(across, across), dot(up, up)), 1e-8)));
#endif
}

// Discards the fragment where the texture is cut out.
vec3 tr_base_color() {
    vec3 color = u_material.color;
#ifdef VERTEX_COLORS
    color *= v_color;
#endif
#ifdef STRIPES
    color = tr_stripes(tr_uv().x);
#endif
#ifdef TEXTURE
    vec4 texel = tr_look_up(u_color_map, u_color_map_place);
#ifdef CUTOUT
    if (texel.a < u_color_map_cutout) {
        discard;
    }
#endif
#ifdef TEXTURE_MULTIPLIES
    color *= texel.rgb;
#else
    color = mix(color, texel.rgb, clamp(texel.a, 0.0, 1.0));
#endif
#endif
    return color;
}

// -1 on the back of an open surface, which is lit as if it were the front.
float tr_side() {
#ifdef TWO_SIDED
    return gl_FrontFacing ? 1.0 : -1.0;
#else
    return 1.0;
#endif
}

// The normal before any normal map.
vec3 tr_plain_normal() {
#ifdef SHADING_FLAT
    // Each side is normalised first, so that tiny scenes do not underflow.
    return normalize(cross(normalize(dFdx(v_position)), normalize(dFdy(v_position))));
#else
    return tr_side() * normalize(v_normal);
#endif
}

vec3 tr_normal() {
    vec3 N = tr_plain_normal();
#ifdef NORMAL_MAP
    vec3 q = 2.0 * tr_look_up(u_normal_map, u_normal_map_place).rgb - 1.0;
    q.xy *= u_normal_map_tilt;
    vec3 T = v_tangent.xyz - N * dot(N, v_tangent.xyz);
    T *= inversesqrt(max(dot(T, T), 1e-12));
    vec3 B = cross(N, T) * (v_tangent.w < 0.0 ? -1.0 : 1.0);
    N = normalize(q.x * tr_side() * T + q.y * B + (q.z + 1e-6) * N);
#endif
    return N;
}
