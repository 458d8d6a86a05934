//! The torus mesh.

use std::f64::consts::TAU;

use glam::DVec3;

use super::Mesh;

/// A ring of radius `major` round Z with a tube of radius `minor`, in `[around, across]` segments.
pub fn mesh(major: f64, minor: f64, [around, across]: [u32; 2]) -> Mesh {
    let (ring, tube) = (circle(around), circle(across));
    let mut mesh = Mesh::default();
    for &(s, sin_u, cos_u) in &ring {
        for &(t, sin_v, cos_v) in &tube {
            let reach = major + minor * cos_v;
            mesh.positions.push(DVec3::new(reach * cos_u, reach * sin_u, minor * sin_v).as_vec3().into());
            mesh.normals.push(DVec3::new(cos_v * cos_u, cos_v * sin_u, sin_v).as_vec3().into());
            mesh.tangents.push([-sin_u as f32, cos_u as f32, 0.0, 1.0]);
            mesh.uvs.push([s, t]);
        }
    }
    for u in 0..around {
        for v in 0..across {
            let (here, next) = (u * (across + 1) + v, (u + 1) * (across + 1) + v);
            mesh.triangles.extend([[here, next, next + 1], [here, next + 1, here + 1]]);
        }
    }
    mesh
}

/// The texture coordinate, sine and cosine at each step. The last repeats the first one's angle, so that the seam's
/// positions agree bit for bit.
fn circle(steps: u32) -> Vec<(f32, f64, f64)> {
    let mut points = Vec::new();
    for step in 0..=steps {
        let (sin, cos) = (TAU * f64::from(step % steps) / f64::from(steps)).sin_cos();
        points.push((step as f32 / steps as f32, sin, cos));
    }
    points
}

/// The first vertex of such a mesh that lies where `vertex` does. Only on a seam is that another one.
pub fn first_at_same_place(vertex: u32, [around, across]: [u32; 2]) -> u32 {
    let (u, v) = (vertex / (across + 1), vertex % (across + 1));
    u % around * (across + 1) + v % across
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use glam::{Vec3, Vec4};

    use super::*;

    /// Each mesh with its segment counts.
    fn seeded_meshes() -> impl Iterator<Item = (Mesh, [u32; 2])> {
        let mut random = fastrand::Rng::with_seed(7);
        (0..200).map(move |_| {
            let major = 10f64.powf(random.f64() * 7.0 - 3.0);
            let segments = [random.u32(3..40), random.u32(3..40)];
            (mesh(major, major * (0.02 + 0.9 * random.f64()), segments), segments)
        })
    }

    #[test]
    fn every_edge_is_shared_by_two_triangles_in_opposite_directions() {
        for (mesh, _) in seeded_meshes() {
            let mut edges = HashMap::new();
            for triangle in &mesh.triangles {
                let [a, b, c] = triangle.map(|index| mesh.positions[index as usize].map(f32::to_bits));
                [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *edges.entry(edge).or_insert(0) += 1);
            }
            assert!(edges.iter().all(|(&(a, b), &count)| count == 1 && edges.get(&(b, a)) == Some(&1)));
        }
    }

    #[test]
    fn triangles_wind_outward() {
        for (mesh, _) in seeded_meshes() {
            for &triangle in &mesh.triangles {
                let outward: Vec3 = triangle.iter().map(|&index| Vec3::from(mesh.normals[index as usize])).sum();
                assert!(mesh.face_normal(triangle).dot(outward) > 0.0);
            }
        }
    }

    #[test]
    fn frames_are_orthonormal_and_follow_the_texture_coordinates() {
        for (mesh, [_, across]) in seeded_meshes() {
            let position = |index: usize| Vec3::from(mesh.positions[index]);
            for (index, (&normal, &tangent)) in mesh.normals.iter().zip(&mesh.tangents).enumerate() {
                let (normal, tangent) = (Vec3::from(normal), Vec4::from(tangent).truncate());
                assert!(normal.is_normalized() && tangent.is_normalized() && normal.dot(tangent).abs() < 1e-6);
                if mesh.uvs[index].iter().all(|&coordinate| coordinate < 1.0) {
                    assert!((position(index + across as usize + 1) - position(index)).dot(tangent) > 0.0);
                    assert!((position(index + 1) - position(index)).dot(normal.cross(tangent)) > 0.0);
                }
            }
        }
    }

    #[test]
    fn seams_are_doubled_bit_for_bit_with_coordinates_at_0_and_1() {
        for (mesh, [around, across]) in seeded_meshes() {
            let index = |u: u32, v: u32| (u * (across + 1) + v) as usize;
            let s_seam = (0..=across).map(|v| (0, index(0, v), index(around, v)));
            for (axis, first, last) in s_seam.chain((0..=around).map(|u| (1, index(u, 0), index(u, across)))) {
                assert_eq!(mesh.positions[first].map(f32::to_bits), mesh.positions[last].map(f32::to_bits));
                assert_eq!((mesh.normals[first], mesh.tangents[first]), (mesh.normals[last], mesh.tangents[last]));
                assert_eq!((mesh.uvs[first][axis], mesh.uvs[last][axis]), (0.0, 1.0));
            }
        }
    }
}
