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
    mesh(solid, &edges(solid, &[]), 0.0)
}

fn sorted([from, to]: [u32; 2]) -> [u32; 2] {
    [from.min(to), from.max(to)]
}

fn sides(triangles: &[[u32; 3]]) -> impl Iterator<Item = [u32; 2]> {
    triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]].map(sorted))
}

/// Each edge of its triangles once, but for the `diagonals`.
pub fn edges(solid: &Mesh, diagonals: &[[u32; 2]]) -> Vec<[u32; 2]> {
    let mut diagonals = diagonals.to_vec();
    diagonals.sort_unstable();
    let mut edges = Vec::from_iter(sides(&solid.triangles).filter(|edge| diagonals.binary_search(edge).is_err()));
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Adds the edges that two of one polygon's triangles share.
pub fn add_diagonals(polygon: &[[u32; 3]], diagonals: &mut Vec<[u32; 2]>) {
    if let [first, second] = polygon {
        // Most are quads, for which this is much quicker.
        diagonals.extend(sides(&[*first]).filter(|[from, to]| second.contains(from) && second.contains(to)));
        return;
    }
    let mut all = Vec::from_iter(sides(polygon));
    all.sort_unstable();
    diagonals.extend(all.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
}

/// The edges of a mesh in which each two triangles make a quad.
pub fn quad_edges(solid: &Mesh) -> Vec<[u32; 2]> {
    let mut diagonals = Vec::new();
    solid.triangles.chunks(2).for_each(|quad| add_diagonals(quad, &mut diagonals));
    edges(solid, &diagonals)
}
