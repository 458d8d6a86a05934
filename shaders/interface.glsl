// What every surface shader can read, the user's included. Positions and directions are in view space.

#ifdef VERTEX_STAGE
#define VARYING out
layout(location = 0) in vec3 a_position;
layout(location = 1) in vec3 a_normal;
layout(location = 2) in vec2 a_uv;
layout(location = 3) in vec4 a_tangent;
layout(location = 4) in vec3 a_color;
layout(location = 5) in vec4 tr_vertex_uvs;
layout(location = 6) in float tr_vertex_alpha;
#else
#define VARYING in
#endif

// Centroid keeps a partly covered pixel from extrapolating past its triangle. Whatever is
// differentiated stays at the pixel's centre.
VARYING vec3 v_position;
centroid VARYING vec3 v_normal;
VARYING vec3 v_centre_normal;
VARYING vec2 v_uv;
centroid VARYING vec4 v_tangent;
centroid VARYING vec3 v_color;
#ifdef SHADING_PBR
// With a 1 to divide by, because llvmpipe corrects a centroid for perspective as if it were the centre.
centroid VARYING vec3 tr_centroid_uv;
#endif
#ifdef TR_MAP_COORDINATES
// The second and third sets of texture coordinates.
VARYING vec4 tr_more_uvs;
#ifdef SHADING_PBR
centroid VARYING vec4 tr_centroid_uvs;
#endif
#endif
#if defined(TR_ALPHA_BLEND) || defined(TR_ALPHA_MASK)
centroid VARYING float tr_alpha;
#endif

// The struct SurfaceMaterial, with a field for each number and colour in src/scene/material.rs.
#include "generated/material.glsl"

// The part of the picture that is being drawn.
struct PictureTile {
    // The scale (xy) and shift (zw) that bring it into clip space.
    vec4 crop;
    // Its corner in the picture (xy), and picture pixels to one of its own (z).
    vec3 place;
    // From this pass's sample to the pixel's centre, where samples are drawn one by one.
    vec2 to_centre;
};

uniform mat4 u_model_view;
uniform mat3 u_normal_matrix;
uniform mat4 u_projection;
uniform mat4 u_view_to_world;
uniform SurfaceMaterial u_material;
uniform PictureTile u_tile;
// The object's number, from 1.
uniform float u_object;
uniform vec2 u_resolution;
uniform float u_time;
uniform float u_phase;
uniform int u_frame;

// The unit vector from a point toward the eye.
vec3 tr_to_eye(vec3 position) {
#ifdef ORTHOGRAPHIC
    return vec3(0.0, 0.0, 1.0);
#else
    return -normalize(position);
#endif
}

#ifndef VERTEX_STAGE
// gl_FragCoord in pixels of the whole picture.
vec4 tr_frag_coord() {
    return vec4(u_tile.place.xy + gl_FragCoord.xy * u_tile.place.z, gl_FragCoord.zw);
}
#endif
