//! Points and lines, as rectangles that face the camera. Drivers disagree about lines, but not about triangles.
//!
//! The corners of a rectangle lie on the stroke's ends until `strokes.glsl` moves them apart. A corner's tangent holds
//! the way along a line, or a point's least radius in x. Its w numbers the corner: 0 to 3, or 4 to 7 for a point.

use glam::Vec3;

use super::Mesh;

/// Each stroke joins two of the mesh's vertices; a point joins one to itself. `size` is that of the whole model.
pub fn mesh(vertices: &Mesh, strokes: &[[u32; 2]], size: f32) -> Mesh {
    // Enough for the points of a scan to close into a surface.
    let radius = size * (0.7 / (strokes.len() as f32).sqrt()).min(0.005);
    let corners: Vec<u32> = strokes.iter().flat_map(|&[start, end]| [start, end, start, end]).collect();
    let mut mesh = Mesh { is_strokes: true, tangents: Vec::new(), ..vertices.select(&corners) };
    mesh.normals.resize(corners.len(), [0.0; 3]);
    for (&[start, end], first) in strokes.iter().zip((0..).step_by(4)) {
        let [from, to] = [start, end].map(|vertex| Vec3::from(vertices.positions[vertex as usize]));
        let (along, number) = if start == end { (Vec3::X * radius, 4.0) } else { (to - from, 0.0) };
        for corner in [0.0, 1.0, 2.0, 3.0] {
            mesh.tangents.push(along.extend(number + corner).into());
        }
        mesh.triangles.extend([[first, first + 1, first + 3], [first, first + 3, first + 2]]);
    }
    mesh
}

/// A line along each edge.
pub fn wireframe(solid: &Mesh) -> Mesh {
    if solid.is_strokes {
        return solid.clone();
    }
    let mut edges = Vec::with_capacity(3 * solid.triangles.len());
    for &[a, b, c] in &solid.triangles {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            edges.push([from.min(to), from.max(to)]);
        }
    }
    edges.sort_unstable();
    edges.dedup();
    mesh(solid, &edges, 0.0)
}
