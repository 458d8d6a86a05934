// Widens points and lines into rectangles that face the camera. See src/geometry/strokes.rs.
#include "interface.glsl"

#ifdef TR_STROKES
// Half a line's width; in perspective, at depth 1.
uniform float tr_line_radius;
// The same for a point, or 0 to let the points of a cloud touch.
uniform float tr_point_radius;
// In a line's radii.
uniform float tr_stroke_lift;
uniform float tr_near;

// Toward the eye, so that a face which the stroke lies on does not hide half of it. It stops short of the near plane.
vec3 tr_stroke_lift_at(vec3 position) {
    float room = 0.9 * max(-position.z - tr_near, 0.0);
#ifdef ORTHOGRAPHIC
    return vec3(0.0, 0.0, min(tr_stroke_lift * tr_line_radius, room));
#else
    return -position * min(tr_stroke_lift * tr_line_radius, room / (room + tr_near));
#endif
}

// How far this corner lies from its end of the stroke, across the view.
vec2 tr_stroke_offset(vec3 end) {
    vec3 along = mat3(u_model_view) * a_tangent.xyz;
    vec2 forward = along.xy;
    float radius = tr_line_radius;
#ifndef ORTHOGRAPHIC
    forward = along.xy * abs(end.z) + end.xy * along.z;
    radius *= abs(end.z);
#endif
    int corner = int(a_tangent.w);
    if (corner >= 4) {
        radius = tr_point_radius > 0.0 ? radius * tr_point_radius / tr_line_radius : max(radius, length(along));
        forward = vec2(1.0, 0.0);
    }
    float longest = max(abs(forward.x), abs(forward.y));
    forward = longest > 0.0 ? normalize(forward / longest) : vec2(1.0, 0.0);
    vec2 signs = 2.0 * vec2(corner & 1, corner >> 1 & 1) - 1.0;
    return radius * (signs.x * forward + signs.y * vec2(-forward.y, forward.x));
}

// A stroke has no back, and may have no normal.
vec3 tr_stroke_normal(vec3 normal, vec3 to_eye) {
    return dot(normal, normal) > 0.0 ? normalize(dot(normal, to_eye) < 0.0 ? -normal : normal) : to_eye;
}
#endif
