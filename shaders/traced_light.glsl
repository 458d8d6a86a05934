// The light that src/trace has found with rays, by joint bilateral upsampling: its texels may be larger than the pixels,
// and at an edge they may lie on another surface.
#include "surface.glsl"

struct tr_TracedLight {
    // For each lobe: the light that bounces into it (rgb), and the share of the sky's light that arrives (a).
    vec4 diffuse;
    vec4 specular;
    // The share of each sun that is seen.
    vec4 suns;
    // The light that comes through glass (rgb) and 1, and the share of the picture's background that shows through it.
    vec4 transmitted;
    vec4 background;
    // What the texels that are summed in those count for together.
    float weight;
};

#ifdef TR_TRACED_LIGHT
// Each layer of surfaces has these planes in turn: the guide, and then the fields of tr_TracedLight that the scene has.
uniform highp sampler2DArray tr_traced;
uniform int tr_traced_planes;
// The planes hold only the texels round the objects, from this one on.
uniform vec2 tr_traced_corner;
// 2 if there are translucent surfaces in front of the others.
uniform int tr_traced_layers;
// View x and y at the centre of texel (0, 0) (zw) and their step for each texel (xy); in perspective, at depth 1.
uniform vec4 tr_traced_rays;
// Texels to one picture pixel.
uniform vec2 tr_traced_scale;

// The uniforms that the loop below needs. llvmpipe takes about 25 instructions to read each float of one, every time.
struct tr_TracedGrid {
    vec4 rays;
    vec2 first_texel;
    vec2 last_texel;
    int planes;
    // That of this fragment: its object's number, and a half for glass.
    float kind;
};

tr_TracedGrid tr_traced_grid() {
    vec2 last_texel = tr_traced_corner + vec2(textureSize(tr_traced, 0).xy - 1);
    tr_TracedGrid grid = tr_TracedGrid(tr_traced_rays, tr_traced_corner, last_texel, tr_traced_planes, u_object);
#ifdef TR_TRANSMISSION
    grid.kind += 0.5;
#endif
    return grid;
}

// Near 1 for a texel on this fragment's surface. It falls off across a depth edge or a crease.
// A guide holds the normal, projected stereographically (xy); the kind (z); and the depth.
float tr_bilateral_weight(tr_TracedGrid grid, vec4 guide, vec2 texel, vec3 N) {
#ifdef ORTHOGRAPHIC
    float widening = 1.0;
#else
    float widening = guide.w;
#endif
    vec3 position = vec3((texel * grid.rays.xy + grid.rays.zw) * widening, -guide.w);
    float scale = 2.0 / (1.0 + dot(guide.xy, guide.xy));
    // Each of these is 1 where the weight has fallen to a quarter: at two texels' height, or about 30 degrees.
    float height = dot(position - v_position, N) / (2.0 * grid.rays.y * widening);
    vec3 bend = 2.0 * (vec3(scale * guide.xy, scale - 1.0) - N);
    float falloff = 1.0 / (1.0 + min(height * height, 900.0) + dot(bend, bend));
    // A sliver that the rays missed altogether takes the light of what lies round it.
    return guide.z == 0.0 ? 0.0 : falloff * falloff * (guide.z == grid.kind ? 1.0 : 0.01);
}

void tr_add_traced_texel(inout tr_TracedLight sums, tr_TracedGrid grid, vec2 place, int layer, float share, vec3 N) {
    place = clamp(place, grid.first_texel, grid.last_texel);
    ivec2 texel = ivec2(place - grid.first_texel);
    int first = layer * grid.planes;
    float weight = share * tr_bilateral_weight(grid, texelFetch(tr_traced, ivec3(texel, first), 0), place, N);
    sums.weight += weight;
#ifdef TR_SKY_SHADOWS
    sums.diffuse += weight * texelFetch(tr_traced, ivec3(texel, first + 1), 0);
    sums.specular += weight * texelFetch(tr_traced, ivec3(texel, first + 2), 0);
#endif
#if defined(TR_SKY_SHADOWS) && TR_SUN_COUNT > 0
    sums.suns += weight * texelFetch(tr_traced, ivec3(texel, first + 3), 0);
#else
    sums.suns += weight;
#endif
#ifdef TR_TRANSMISSION
    sums.transmitted += weight * texelFetch(tr_traced, ivec3(texel, first + grid.planes - 2), 0);
    sums.background += weight * texelFetch(tr_traced, ivec3(texel, first + grid.planes - 1), 0);
#endif
}

tr_TracedLight tr_traced_light() {
    vec2 at = tr_frag_coord().xy * tr_traced_scale - 0.5;
    vec2 nearest = floor(at + 0.5), toward_next = step(nearest, at) * 2.0 - 1.0;
    vec3 N = tr_geometric_normal();
    tr_TracedGrid grid = tr_traced_grid();
    int layers = tr_traced_layers;
    // Where no texel counts at all, the surface is in the open, and glass is clear.
    const float LITTLE = 1e-12;
    vec4 open = vec4(0.0, 0.0, 0.0, LITTLE);
    tr_TracedLight sums = tr_TracedLight(open, open, vec4(LITTLE), open, vec4(LITTLE), LITTLE);

    // The nearest texel, then the rest of the four round the fragment, and then a ring round those, until there is enough:
    // a little weight, and a hundred times what the rest of the four could add.
    // Each loop has its test at the end, because llvmpipe runs the body once more after a test at the start has failed.
    vec2 on_ring = vec2(1.5, 0.0);
    float shares_left = 1.0;
    int tap = 0;
    do {
        vec2 texel = tap < 4 ? nearest + toward_next * vec2(tap & 1, tap >> 1) : floor(at + on_ring + 0.5);
        vec2 share = tap < 4 ? 1.001 - abs(texel - at) : vec2(0.14);
        int layer = 0;
        do {
            tr_add_traced_texel(sums, grid, texel, layer, share.x * share.y, N);
        } while (++layer < layers);
        on_ring = 0.7071068 * vec2(on_ring.x - on_ring.y, on_ring.x + on_ring.y);
        shares_left = max(shares_left - share.x * share.y, 0.0);
    } while (++tap < 12 && sums.weight < 0.02 + 100.0 * shares_left && !TR_IS_UNSEEN);
    float scale = 1.0 / sums.weight, glass_scale = 1.0 / sums.transmitted.a;
    return tr_TracedLight(
        scale * sums.diffuse, scale * sums.specular, scale * sums.suns,
        glass_scale * sums.transmitted, glass_scale * sums.background, 1.0);
}
#else
tr_TracedLight tr_traced_light() {
    vec4 open = vec4(0.0, 0.0, 0.0, 1.0);
    return tr_TracedLight(open, open, vec4(1.0), open, vec4(0.0), 1.0);
}
#endif

// `open` is a lobe's light with nothing in the way, and `traced` its field of tr_TracedLight.
vec3 tr_shadowed(vec3 open, vec4 traced) {
    return max(open * traced.a + traced.rgb, 0.0);
}
