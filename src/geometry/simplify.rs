//! Coarser stand-ins for a mesh, for the many small shadow maps of the sky.

use foldhash::{HashMap, HashMapExt};
use glam::Vec3;
use optimesh::simplifier::{SIMPLIFY_ERROR_ABSOLUTE, SimplifyTarget, VertexData, simplify};

use super::Mesh;

/// Fewer triangles over the same vertices, whose surface lies within about `error` of the mesh's.
pub fn shadow_lod(mesh: &Mesh, error: f32) -> Vec<[u32; 3]> {
    // Vertices in one small cell become one. That closes seams, which could not be simplified, and quickly thins a
    // dense mesh.
    let mut cells = HashMap::new();
    let (mut positions, mut originals) = (Vec::new(), Vec::new());
    let mut merge = |(vertex, position): (usize, &[f32; 3])| {
        let cell = (Vec3::from(*position) / error).floor().to_array().map(|at| at as i32);
        *cells.entry(cell).or_insert_with(|| {
            positions.push(*position);
            originals.push(vertex as u32);
            originals.len() as u32 - 1
        })
    };
    let merged: Vec<u32> = mesh.positions.iter().enumerate().map(&mut merge).collect();
    let triangles = mesh.triangles.iter().map(|triangle| triangle.map(|vertex| merged[vertex as usize]));
    let indices: Vec<u32> = triangles.filter(|[a, b, c]| a != b && b != c && c != a).flatten().collect();

    let mut kept = vec![0; indices.len()];
    let vertices =
        VertexData { positions: positions.as_flattened(), count: positions.len(), stride: size_of::<[f32; 3]>() };
    let target = SimplifyTarget { target_index_count: 0, target_error: error, options: SIMPLIFY_ERROR_ABSOLUTE };
    let count = if indices.is_empty() { 0 } else { simplify(&mut kept, &indices, &vertices, &target).0 };
    kept[..count]
        .as_chunks()
        .0
        .iter()
        .map(|triangle: &[u32; 3]| triangle.map(|vertex| originals[vertex as usize]))
        .collect()
}
