// Image-based lighting (IBL): the prefiltered environment of the split sum (Karis, 2013), from
// the atlas that src/ibl/atlas.rs makes.

#ifdef TR_IBL
uniform sampler2D tr_ibl_atlas;
// Each tile's first texel centre (xy) and the way to its last (zw). Tile k is for alpha = 2^(k - 8), and 9 is matte.
uniform vec4 tr_ibl_tiles[10];
uniform mat3 tr_view_to_ibl;
uniform float tr_ibl_intensity;
// The square of the alpha by which each sun's width blurs its highlight.
uniform float tr_sun_blur[TR_SUN_COUNT + 1];

// Where a direction of view space lies in the octahedral map.
vec2 tr_octahedral_uv(vec3 direction) {
    vec3 point = tr_view_to_ibl * direction;
    point /= abs(point.x) + abs(point.y) + abs(point.z);
    vec2 side = vec2(point.x < 0.0 ? -1.0 : 1.0, point.y < 0.0 ? -1.0 : 1.0);
    return 0.5 + 0.5 * (point.z >= 0.0 ? point.xy : (1.0 - abs(point.yx)) * side);
}

vec3 tr_sample_ibl(vec4 tile, vec2 place) {
    return tr_ibl_intensity * textureLod(tr_ibl_atlas, tile.xy + tile.zw * place, 0.0).rgb;
}

// What a white, matte surface sends back. It leaves out the suns, as does the next.
vec3 tr_sky_diffuse(vec3 N) {
    return tr_sample_ibl(tr_ibl_tiles[9], tr_octahedral_uv(N));
}

// The mean radiance under a GGX lobe round a direction.
vec3 tr_sky_specular(vec3 direction, float alpha) {
    float level = clamp(log2(alpha) + 8.0, 0.0, 7.999);
    int below = int(level);
    vec2 place = tr_octahedral_uv(direction);
    return mix(tr_sample_ibl(tr_ibl_tiles[below], place), tr_sample_ibl(tr_ibl_tiles[below + 1], place), fract(level));
}
#endif
