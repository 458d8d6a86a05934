// The shadows of the scene's lights: shadow maps filtered by PCSS, percentage-closer soft shadows
// (Fernando, 2005), with no random numbers.
#include "surface.glsl"

#ifdef TR_SHADOW_MAPS
// `ShadowMap` in src/stage/shadows/maps.rs explains these.
struct tr_ShadowMap {
    mat4 from_view;
    // 0 is orthographic, 1 perspective and 2 a cube.
    float projection;
    float texel_scale;
    float height_scale;
    float penumbra_scale;
    float top;
    int taps;
    float first_tile;
};

uniform tr_ShadowMap tr_shadow_maps[LIGHT_COUNT + 1];
// Red is the height of the highest opaque caster. Green is that of the highest translucent one, and alpha the opacity
// of all those together.
uniform sampler2D tr_shadow_atlas;
// The texels along a tile's side, and the tiles in a row.
uniform vec2 tr_shadow_tiles;

// A fragment, as one map sees it.
struct tr_Receiver {
    // The tile's corner in the atlas, and the fragment's place in the tile, in texels.
    vec2 corner;
    vec2 place;
    float height;
    // How the height rises for each texel, on the triangle and on the smooth surface that it stands for.
    vec2 face_slope;
    vec2 smooth_slope;
    // Look-ups past the tile's edge are moved onto it, rather than taken for lit.
    bool clamps;
};

// Turns a vector of a cube's space into that of the face which looks along `axis`.
vec3 tr_into_face(vec3 vector, vec3 axis) {
    vec3 turned = axis.x != 0.0 ? vector.yzx : axis.y != 0.0 ? vector.zxy : vector;
    return vec3(turned.xy, -dot(vector, axis));
}

vec2 tr_height_slope(tr_ShadowMap map, vec3 point, vec3 normal) {
    // A surface that is seen edge on would have no slope to speak of.
    float facing = map.projection == 0.0 ? -max(normal.z, 0.01) : min(dot(normal, point), -0.01 * length(point));
    return normal.xy * (map.height_scale / (map.texel_scale * facing));
}

tr_Receiver tr_receiver(tr_ShadowMap map) {
    vec3 point = (map.from_view * vec4(v_position, 1.0)).xyz;
    mat3 turn = mat3(map.from_view);
    turn /= abs(turn[0].x) + abs(turn[0].y) + abs(turn[0].z);
    vec3 facet = normalize(turn * tr_face_normal());
    vec3 smooth_normal = normalize(turn * tr_geometric_normal());

    float tile = map.first_tile;
    if (map.projection == 2.0) {
        vec3 size = abs(point);
        vec3 major = size.x >= max(size.y, size.z) ? vec3(1, 0, 0) : size.y >= size.z ? vec3(0, 1, 0) : vec3(0, 0, 1);
        bool is_negative = dot(point, major) < 0.0;
        vec3 axis = is_negative ? -major : major;
        tile += dot(major, vec3(0, 2, 4)) + float(is_negative);
        point = tr_into_face(point, axis);
        facet = tr_into_face(facet, axis);
        smooth_normal = tr_into_face(smooth_normal, axis);
    }
    // Stepping a texel off the surface keeps the triangles next to this one from shading it.
    float depth = map.projection == 0.0 ? 1.0 : max(-point.z, 1e-6);
    point += facet * (depth / map.texel_scale);
    depth = map.projection == 0.0 ? 1.0 : max(-point.z, 1e-6);

    float row = floor((tile + 0.5) / tr_shadow_tiles.y);
    return tr_Receiver(
        vec2(tile - row * tr_shadow_tiles.y, row) * tr_shadow_tiles.x,
        point.xy * (map.texel_scale / depth) + 0.5 * tr_shadow_tiles.x,
        map.projection == 0.0 ? 1.0 + point.z * map.height_scale : map.height_scale / depth,
        tr_height_slope(map, point, facet),
        tr_height_slope(map, point, smooth_normal),
        map.projection == 2.0);
}

// How much of the light a caster in the texel at `place` stops, and how far above the receiver it is.
vec2 tr_blocker_at(tr_Receiver receiver, vec2 place) {
    vec2 wanted = floor(place);
    vec2 texel = clamp(wanted, vec2(0.0), vec2(tr_shadow_tiles.x - 1.0));
    vec4 stored = texelFetch(tr_shadow_atlas, ivec2(receiver.corner + texel), 0);
    // A caster rises above the receiver's own surface, however steeply that is lit.
    vec2 offset = texel + 0.5 - receiver.place;
    float rise = max(max(dot(receiver.face_slope, offset), dot(receiver.smooth_slope, offset)), 0.0);
    float least = receiver.height + 1.02 * rise;
    vec2 found = stored.r > least ? vec2(1.0, stored.r - receiver.height) : vec2(0.0);
#ifdef TR_TRANSLUCENT_SHADOWS
    found = stored.g > least && found.x == 0.0 ? vec2(stored.a, stored.g - receiver.height) : found;
#endif
    return receiver.clamps || texel == wanted ? found : vec2(0.0);
}

// Percentage-closer filtering over three texels by three, weighted by a quadratic B-spline so that the edge shows no steps.
float tr_pcf(tr_Receiver receiver, int taps) {
    float shadow = 0.0;
    for (int i = 0; i < taps; i++) {
        float row = floor((float(i) + 0.5) / 3.0);
        vec2 place = floor(receiver.place) + vec2(float(i) - 3.0 * row, row) - 0.5;
        vec2 away = abs(place - receiver.place);
        vec2 weight = mix(0.75 - away * away, 0.5 * (1.5 - away) * (1.5 - away), step(0.5, away));
        shadow += weight.x * weight.y * tr_blocker_at(receiver, place).x;
    }
    return shadow;
}

// Turns by the golden angle, which spreads any number of points evenly round a disc.
const mat2 TR_GOLDEN_TURN = mat2(-0.7373689, 0.6754903, -0.6754903, -0.7373689);
// The narrowest penumbra, in texels.
const float TR_MIN_RADIUS = 1.5;

float tr_pcss(tr_Receiver receiver, tr_ShadowMap map, int taps) {
    float highest = max(map.top - receiver.height, 0.0);
    float widest = map.penumbra_scale * highest + TR_MIN_RADIUS;

    // The blocker search: how far above are the casters that can reach this point? Near ones lie close to the middle.
    int searches = taps / 3;
    vec2 turn = vec2(1.0, 0.0);
    vec2 casters = vec2(0.0);
    float opaque_found = 0.0;
    for (int i = 0; i < searches; i++) {
        float radius = widest * (float(i) + 0.5) / float(searches);
        vec2 caster = tr_blocker_at(receiver, receiver.place + radius * turn);
        // One that is too low to reach it counts a little, so that the penumbra's rim shows no step.
        float reach = (map.penumbra_scale * caster.y + TR_MIN_RADIUS) / radius;
        float weight = caster.x > 0.0 ? min(reach * reach, 1.0) : 0.0;
        casters += weight * weight * vec2(1.0, min(caster.y, highest));
        opaque_found += floor(caster.x);
        turn = TR_GOLDEN_TURN * turn;
    }
    bool is_umbra = searches > 0 && opaque_found == float(searches);
    // The search may miss a caster that only touches the rim, so with none the filter is as wide as it can be.
    float height = (casters.y + 1e-4 * highest) / (casters.x + 1e-4);
    float penumbra = max(map.penumbra_scale * height, TR_MIN_RADIUS);

    vec2 sum = vec2(0.0, 1e-6);
    int filters = is_umbra ? 0 : taps;
    for (int i = 0; i < filters; i++) {
        float radius = penumbra * sqrt((float(i) + 0.5) / float(taps));
        vec2 caster = tr_blocker_at(receiver, receiver.place + radius * turn);
        // A caster too low to reach this point says nothing of what lies past it.
        bool counts = caster.x == 0.0 || radius <= 1.5 * map.penumbra_scale * caster.y + TR_MIN_RADIUS;
        sum += counts ? vec2(caster.x, 1.0) : vec2(0.0);
        turn = TR_GOLDEN_TURN * turn;
    }
    return is_umbra ? 1.0 : sum.x / sum.y;
}
#endif

// The share of light i that reaches the fragment.
float tr_shadow_visibility(int i) {
#ifdef TR_SHADOW_MAPS
    tr_ShadowMap map = tr_shadow_maps[i];
    tr_Receiver receiver = tr_receiver(map);
    // A CPU driver runs both sides of an `if`, but does leave a loop early. So what is not needed gets no taps.
    float reach = map.penumbra_scale * max(map.top - receiver.height, 0.0) + 2.0;
    vec2 outside = abs(receiver.place - 0.5 * tr_shadow_tiles.x) - 0.5 * tr_shadow_tiles.x;
    bool is_near = max(outside.x, outside.y) < reach;
    float hard = tr_pcf(receiver, is_near && map.taps == 0 ? 9 : 0);
    return clamp(1.0 - hard - tr_pcss(receiver, map, is_near ? map.taps : 0), 0.0, 1.0);
#else
    return 1.0;
#endif
}

// The same, by the name that the manual gives it.
float tr_light_seen(int i) {
    return tr_shadow_visibility(i);
}
