//! Makes the texture coordinates and tangents that a file lacks.

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::Vec3;

use super::Mesh;
use super::model::Coordinates;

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
    let facing = |&triangle: &[u32; 3]| {
        let normal = mesh.face_normal(triangle);
        let axis = normal.abs().max_position();
        2 * axis + usize::from(normal[axis] < 0.0)
    };
    let facings: Vec<usize> = mesh.triangles.iter().map(facing).collect();
    let sides = mesh.split_by(|triangle, _| facings[triangle]);
    mesh.tangents.clear();
    for (side, &position) in sides.into_iter().zip(&mesh.positions) {
        let ((s, t), point) = (SIDES[side], Vec3::from(position) / size);
        mesh.uvs.push([0.5 + 0.5 * point.dot(s), 0.5 + point.dot(t)]);
        mesh.tangents.push(s.extend(1.0).into());
    }
}

/// MikkTSpace tangents, which is what normal maps are baked against.
pub fn add_tangents(mesh: &mut Mesh, coordinates: Coordinates) {
    let mut corners = Corners { mesh, coordinates, tangents: vec![[[1.0, 0.0, 0.0, 1.0]; 3]; mesh.triangles.len()] };
    // Its error type has no values.
    let _ = bevy_mikktspace::generate_tangents(&mut corners);
    let tangents = corners.tangents;
    mesh.tangents = mesh.split_by(|triangle, corner| tangents[triangle][corner]);
}

struct Corners<'a> {
    mesh: &'a Mesh,
    coordinates: Coordinates,
    tangents: Vec<[[f32; 4]; 3]>,
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.triangles.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.positions[self.mesh.triangles[face][corner] as usize]
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.normals[self.mesh.triangles[face][corner] as usize]
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.mesh.uv(self.coordinates.set, self.mesh.triangles[face][corner] as usize);
        self.coordinates.transform.transform_point2(uv).into()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(tangent) = space.map(|space| space.tangent_encoded()).filter(|t| t.iter().all(|x| x.is_finite())) {
            self.tangents[face][corner] = tangent;
        }
    }
}
