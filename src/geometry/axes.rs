//! The axes as thin rods. Drivers disagree about lines, but not about triangles.

use glam::{DAffine3, DVec3};

use super::Mesh;

const SIDES: u32 = 8;

/// Rods in view space, cut off at the depth `near`. `radius` gives their thickness at a depth.
pub fn mesh(length: f64, view: &DAffine3, near: f64, radius: impl Fn(f64) -> f64) -> Mesh {
    let mut mesh = Mesh::default();
    for axis in DVec3::AXES {
        let [mut start, mut end] = [DVec3::ZERO, axis * length].map(|point| view.transform_point3(point));
        if start.z < end.z {
            (start, end) = (end, start);
        }
        if -end.z <= near {
            continue;
        }
        if -start.z < near {
            start = start.lerp(end, (start.z + near) / (start.z - end.z));
        }
        let (right, up) = view.transform_vector3(axis).any_orthonormal_pair();
        let first = mesh.positions.len() as u32;
        for side in 0..SIDES {
            let (sin, cos) = (std::f64::consts::TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
            let outward = right * cos + up * sin;
            for centre in [start, end] {
                mesh.positions.push((centre + outward * radius(-centre.z)).as_vec3().into());
                mesh.normals.push(outward.as_vec3().into());
                mesh.colors.push(axis.as_vec3().into());
            }
            let (here, next) = (first + 2 * side, first + 2 * ((side + 1) % SIDES));
            mesh.triangles.extend([[here, next, next + 1], [here, next + 1, here + 1]]);
            mesh.triangles.extend([[first, here, next], [first + 1, here + 1, next + 1]]);
        }
    }
    mesh
}
