//! Shadow LODs: coarser versions of a mesh for the environment's many small shadow maps. Vertex clustering thins the
//! mesh, and then meshoptimizer's edge collapse simplifies it.

use foldhash::{HashMap, HashMapExt};
use glam::Vec3;
use optimesh::simplifier::{SIMPLIFY_ERROR_ABSOLUTE, SimplifyTarget, VertexData, simplify};

use super::Mesh;

/// Fewer triangles over the same vertices, whose surface lies within about `error` of the mesh's.
pub fn shadow_lod(mesh: &Mesh, error: f32) -> Vec<[u32; 3]> {
    let Clusters { positions, representatives, of_vertex } = Clusters::new(&mesh.positions, error);
    let mut indices = Vec::new();
    for &[a, b, c] in &mesh.triangles {
        let [a, b, c] = [of_vertex[a as usize], of_vertex[b as usize], of_vertex[c as usize]];
        if a != b && b != c && c != a {
            indices.extend([a, b, c]);
        }
    }

    let mut kept = vec![0; indices.len()];
    let vertices =
        VertexData { positions: positions.as_flattened(), count: positions.len(), stride: size_of::<[f32; 3]>() };
    let target = SimplifyTarget { target_index_count: 0, target_error: error, options: SIMPLIFY_ERROR_ABSOLUTE };
    let count = if indices.is_empty() { 0 } else { simplify(&mut kept, &indices, &vertices, &target).0 };
    for index in &mut kept[..count] {
        *index = representatives[*index as usize];
    }
    kept[..count].as_chunks().0.to_vec()
}

/// The vertices in one small cell become one. That closes seams, which could not be simplified, and quickly thins a
/// dense mesh.
#[derive(Default)]
struct Clusters {
    positions: Vec<[f32; 3]>,
    /// The first vertex in each.
    representatives: Vec<u32>,
    of_vertex: Vec<u32>,
}

impl Clusters {
    fn new(positions: &[[f32; 3]], cell_side: f32) -> Self {
        let mut clusters = Self { of_vertex: Vec::with_capacity(positions.len()), ..Self::default() };
        let mut cells = HashMap::new();
        for (vertex, &position) in positions.iter().enumerate() {
            let cell = (Vec3::from(position) / cell_side).floor().to_array().map(|at| at as i32);
            let next = clusters.positions.len() as u32;
            let cluster = *cells.entry(cell).or_insert(next);
            if cluster == next {
                clusters.positions.push(position);
                clusters.representatives.push(vertex as u32);
            }
            clusters.of_vertex.push(cluster);
        }
        clusters
    }
}
