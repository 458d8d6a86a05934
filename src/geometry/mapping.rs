//! Texture coordinates: box projection for a file that lacks them, and the transform that a map applies to them.

use glam::{Affine2, Vec3};

use super::Mesh;

/// For a triangle that faces each way, +X, -X, +Y, -Y, +Z and -Z: the directions of s and t, never mirrored.
const SIDES: [(Vec3, Vec3); 6] = [
    (Vec3::Y, Vec3::Z),
    (Vec3::NEG_Y, Vec3::Z),
    (Vec3::NEG_X, Vec3::Z),
    (Vec3::X, Vec3::Z),
    (Vec3::X, Vec3::Y),
    (Vec3::X, Vec3::NEG_Y),
];

/// Projects each triangle onto the side of a cube that it faces. Over the model's `size`, t runs 0 to 1 and
/// s half as far, because the styles repeat about twice as often in s, round a torus's long way.
pub fn project_from_box(mesh: &mut Mesh, size: f32) {
    let facings: Vec<usize> = mesh.triangles.iter().map(|&triangle| side_facing(mesh.face_normal(triangle))).collect();
    let sides = mesh.split_by(|triangle, _| facings[triangle]);
    mesh.tangents.clear();
    for (side, &position) in sides.into_iter().zip(&mesh.positions) {
        let ((s, t), point) = (SIDES[side], Vec3::from(position) / size);
        mesh.uvs.push([0.5 + 0.5 * point.dot(s), 0.5 + point.dot(t)]);
        mesh.tangents.push(s.extend(1.0).into());
    }
}

/// An index into `SIDES`.
fn side_facing(normal: Vec3) -> usize {
    let axis = normal.abs().max_position();
    2 * axis + usize::from(normal[axis] < 0.0)
}

/// Where on the surface a map lies.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UvMapping {
    /// Which of the mesh's sets of texture coordinates; 0 is the main one.
    pub set: usize,
    pub transform: Affine2,
}
