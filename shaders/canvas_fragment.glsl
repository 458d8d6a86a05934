// All that a shader over the whole picture can call, and what finishes its colour. It stands before the user's code,
// whose uniforms could hide a built-in function.
#include "canvas.glsl"
#include "legacy.glsl"
#ifdef TR_HDR
#include "exposure.glsl"
#endif

// 1, or far more in a picture of floats.
uniform float tr_canvas_white;
// 2 while the loops are being tested, and otherwise 0.
uniform int tr_probe_turns;
// From a face's (s, t, 1), with s and t from -1 to 1, to a direction. The size is that of the face.
uniform mat3 tr_cube_face;
uniform float tr_cube_size;

vec4 tr_frag_data[1] = vec4[1](vec4(0.0));
int tr_failed_assertion = -1;

vec3 tr_cube_ray() {
    return normalize(tr_cube_face * vec3(2.0 * tr_frag_coord().xy / tr_cube_size - 1.0, 1.0));
}

// Shadertoy's st_assert.
void tr_assert(bool holds, int kind) {
    if (!holds) {
        tr_failed_assertion = clamp(kind, 0, 3);
    }
}

void tr_assert(bool holds) {
    tr_assert(holds, 0);
}

// Between equal edges GLSL leaves it open, and in a browser it is a step.
float tr_smoothstep(float low, float high, float x) {
    return low == high ? float(x > low) : smoothstep(low, high, x);
}

#define TR_STEP_OR_SMOOTH(T) mix(smoothstep(low, high, x), T(greaterThan(x, low)), equal(low, high))
vec2 tr_smoothstep(vec2 low, vec2 high, vec2 x) { return TR_STEP_OR_SMOOTH(vec2); }
vec3 tr_smoothstep(vec3 low, vec3 high, vec3 x) { return TR_STEP_OR_SMOOTH(vec3); }
vec4 tr_smoothstep(vec4 low, vec4 high, vec4 x) { return TR_STEP_OR_SMOOTH(vec4); }
vec2 tr_smoothstep(float low, float high, vec2 x) { return tr_smoothstep(vec2(low), vec2(high), x); }
vec3 tr_smoothstep(float low, float high, vec3 x) { return tr_smoothstep(vec3(low), vec3(high), x); }
vec4 tr_smoothstep(float low, float high, vec4 x) { return tr_smoothstep(vec4(low), vec4(high), x); }

// Reads a variable before the rest of its expression changes it.
int tr_read_now(int value) { return value; }
uint tr_read_now(uint value) { return value; }
float tr_read_now(float value) { return value; }
vec2 tr_read_now(vec2 value) { return value; }
vec3 tr_read_now(vec3 value) { return value; }
vec4 tr_read_now(vec4 value) { return value; }

vec4 tr_with_alpha(vec3 color) {
    return vec4(color, 1.0);
}

vec4 tr_with_alpha(vec4 color) {
    return color;
}

// llvmpipe allows a shader's loops so many turns in all. After those, any loop ends at its first turn, as this one then does.
bool tr_were_loops_cut_short() {
    int sum = 0;
    for (int turn = 0; turn < tr_probe_turns; turn++) {
        sum = 3 * sum + 1;
    }
    return sum < 2;
}

vec4 tr_finished_color() {
    vec4 color = tr_frag_data[0];
    if (tr_failed_assertion >= 0) {
        // Red, green, blue or yellow.
        color = vec4(tr_failed_assertion % 3 == 0, tr_failed_assertion % 2 == 1, tr_failed_assertion == 2, 1.0);
    }
#ifndef TR_BUFFER
    color = mix(color, vec4(0.0), isnan(color));
#ifdef TR_TRANSLUCENT
    float alpha = clamp(color.a, 0.0, 1.0);
#else
    float alpha = 1.0;
#endif
#ifdef TR_HDR
    color = alpha * vec4(tr_expose(color.rgb), 1.0);
#else
    color = alpha * vec4(clamp(color.rgb, 0.0, tr_canvas_white), 1.0);
#endif
#endif
    return tr_probe_turns > 0 ? vec4(tr_were_loops_cut_short()) : color;
}
