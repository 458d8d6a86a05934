// Lays a mesh out flat, so that src/render/passes/capture.rs can read back what its shaders make of it.
#include "interface.glsl"

#ifdef TR_CAPTURE_VERTICES
// A vertex's position or its normal, in view space.
flat VARYING vec3 tr_captured;
#endif

#if defined(VERTEX_STAGE) && (defined(TR_CAPTURE_VERTICES) || defined(TR_CAPTURE_COLORS))
// The columns and the rows of cells, and the texels along a cell's side.
uniform ivec3 tr_capture_cells;
uniform bool tr_captures_normals;

// `place` is in sides of the cell.
vec4 tr_in_cell(int cell, vec2 place) {
    vec2 corner = vec2(cell % tr_capture_cells.x, cell / tr_capture_cells.x);
    return vec4(2.0 * (corner + place) / vec2(tr_capture_cells.xy) - 1.0, 0.0, 1.0);
}

void tr_capture() {
#ifdef TR_CAPTURE_VERTICES
    // The projection is the identity here.
    tr_captured = tr_captures_normals ? v_normal : gl_Position.xyz / gl_Position.w;
    gl_Position = tr_in_cell(gl_VertexID, vec2(0.5));
    gl_PointSize = 1.0;
#else
    // A quarter of a texel more covers the centres on the diagonal.
    int corner = gl_VertexID % 3;
    gl_Position = tr_in_cell(gl_VertexID / 3, vec2(corner & 1, corner >> 1) * (1.0 + 0.25 / float(tr_capture_cells.z)));
#endif
}
#endif
