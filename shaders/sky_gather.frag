// The sky's shadow, pass 2: adds up, for eight cells of the sky, the light that arrives and the light that bounces.
#include "sky_guide.glsl"

// Few numbers, because a CPU driver is slow to read each. `SkyMap` in src/stage/shadows/sky_maps.rs explains them.
struct Cell {
    // Unit vectors across the tile, up it and toward the cell (xyz), and where the eye is along each, in texels (w).
    vec4 right;
    vec4 up;
    vec4 toward;
    vec3 power;
    float solid_angle;
    vec2 corner;
    float texels_a_unit;
    float size;
    // The texels of height in each of the map's units, and so from the far end to the middle of the casters.
    float half_depth;
    vec2 aim_shift;
};

uniform Cell u_cells[8];
uniform sampler2D u_guide;
uniform sampler2D u_atlas;
uniform float u_side;
// A normal whose dot product with xyz is under w faces none of the cells.
uniform vec4 u_batch;

// The diffuse sums are weighted by N.L, and the specular ones by the lobe too.
layout(location = 0) out vec4 tr_seen;            // the power that arrives; the solid angle of what is close
layout(location = 1) out vec4 tr_total;           // the power with no shadows; the specular solid angle
layout(location = 2) out vec4 tr_bounce;          // the bounce; the specular luminance that arrives
layout(location = 3) out vec4 tr_specular_bounce; // the specular bounce; the specular luminance with no shadows

const vec3 LUMINANCE = vec3(0.2126, 0.7152, 0.0722);

// Each texel of a 4x4 tile aims at another of 16 points that fill a square evenly, and the blur then averages them.
vec2 aim_of(ivec2 texel) {
    int mixed = texel.x ^ texel.y;
    float number = float((mixed & 1) * 8 + (texel.y & 1) * 4 + (mixed & 2) + (texel.y >> 1 & 1));
    return number * vec2(1.0, 7.0) / 16.0;
}

// What the map holds at `offset` texels from `start`: the height above that (or -1 if nothing blocks), and the bounce.
vec4 caster_at(Cell cell, vec3 start, vec2 slope, vec2 offset) {
    vec2 wanted = floor(start.xy + offset);
    vec2 texel = clamp(wanted, vec2(0.0), vec2(u_side - 1.0));
    vec4 stored = texelFetch(u_atlas, ivec2(cell.corner + texel), 0);
    float height = stored.x * cell.half_depth - start.z;
    // It must rise above the receiver's own surface. The last term allows for the rounding of a half float.
    float least = max(dot(slope, texel + 0.5 - start.xy), 0.0) + 0.002 * abs(start.z);
    // A tile's border holds only the ground, which goes on past it. But a point outside the window is on that ground.
    bool starts_inside = max(abs(start.x - 0.5 * u_side), abs(start.y - 0.5 * u_side)) < 0.5 * u_side;
    bool blocks = height > least && (texel == wanted || starts_inside);
    return vec4(blocks ? height : -1.0, stored.yzw);
}

void gather(Cell cell, tr_GuideTexel here, vec3 lobe_axis, vec2 aim) {
    mat3 axes = mat3(cell.right.xyz, cell.up.xyz, cell.toward.xyz);
    vec3 normal = here.normal * axes;
    float NoL = max(normal.z, 0.0);
    // A texel off the surface, which clears a shadow LOD that lies a little outside it.
    vec3 start = here.position * axes * cell.texels_a_unit + vec3(cell.right.w, cell.up.w, cell.toward.w) + normal;
    vec2 slope = normal.xy * (-1.0 / max(normal.z, 0.02));
    // The square is as wide as a disc of radius 1. Each cell shifts the aims, so that their errors do not add up.
    aim = 1.73 * (fract(aim + cell.aim_shift) - 0.5);

    // The ray leans toward a point of the cell, so where it meets a caster depends on that caster's height. One
    // look-up is placed for far casters, and one for near ones.
    float far_height = max(max(cell.half_depth - start.z, 0.5 * (2.0 * cell.half_depth - start.z)), 4.0);
    vec2 far_offset = aim * (cell.size * far_height);
    vec4 far = caster_at(cell, start, slope, far_offset);
    vec4 near = caster_at(cell, start, slope, 0.3 * far_offset);
    float split = 0.55 * far_height;
    bool is_near = near.x > 0.0 && (near.x < split || far.x > 0.0);
    vec4 caster = is_near ? near : far;
    float blocked = float(is_near || far.x >= split);

    vec3 bounce = blocked * abs(caster.yzw) * cell.solid_angle;
    // Ground that is far off lies in the open, and does not close the point in.
    float closeness = caster.y < 0.0 ? max(1.0 - caster.x * (1.0 / (0.15 * u_side)), 0.0) : 1.0;
    // GGX, as a function of the angle from the lobe's axis, and no narrower than the cell.
    float alpha = here.roughness * here.roughness;
    float alpha2 = min(alpha * alpha + 0.1 * cell.size * cell.size, 1.0);
    float spread = alpha2 + (0.5 - 0.5 * dot(lobe_axis, cell.toward.xyz)) * (1.0 - alpha2);
    // What the cell's size adds has a shorter tail, or a mirror would glow beside everything bright.
    float lobe = NoL * mix(2.0 * alpha2 * alpha2 / spread, alpha2, min(alpha * alpha / alpha2, 1.0)) / (spread * spread);
    float brightness = dot(cell.power, LUMINANCE);

    tr_seen += NoL * vec4((1.0 - blocked) * cell.power, blocked * closeness * cell.solid_angle);
    tr_total += vec4(NoL * cell.power, lobe * cell.solid_angle);
    tr_bounce += vec4(NoL * bounce, lobe * brightness * (1.0 - blocked));
    tr_specular_bounce += lobe * vec4(bounce, brightness);
}

void main() {
    tr_GuideTexel here = tr_guide_fetch(u_guide, floor(gl_FragCoord.xy));
    if (here.object == 0.0 || dot(here.normal, u_batch.xyz) < u_batch.w) {
        discard;
    }
#ifdef ORTHOGRAPHIC
    vec3 from_eye = vec3(0.0, 0.0, -1.0);
#else
    vec3 from_eye = normalize(here.position);
#endif
    float alpha = here.roughness * here.roughness;
    vec3 lobe_axis = normalize(mix(reflect(from_eye, here.normal), here.normal, 0.8 * alpha));
    vec2 aim = aim_of(ivec2(gl_FragCoord.xy));
    tr_seen = tr_total = tr_bounce = tr_specular_bounce = vec4(0.0);

    // Written out, because a CPU driver reads a uniform far more slowly when its index is not a constant.
    gather(u_cells[0], here, lobe_axis, aim);
    gather(u_cells[1], here, lobe_axis, aim);
    gather(u_cells[2], here, lobe_axis, aim);
    gather(u_cells[3], here, lobe_axis, aim);
    gather(u_cells[4], here, lobe_axis, aim);
    gather(u_cells[5], here, lobe_axis, aim);
    gather(u_cells[6], here, lobe_axis, aim);
    gather(u_cells[7], here, lobe_axis, aim);
}
