//! Makes the normals that a file lacks: smooth across gentle edges, and hard across sharp ones.

use foldhash::{HashMap, HashMapExt};
use glam::Vec3;

use super::Mesh;

/// Faces that meet at more than about 35 degrees keep a hard edge, so a 45-degree chamfer stays crisp.
const CREASE_COSINE: f32 = 0.82;
/// At the hub of a huge fan, only this many faces on either side are looked at.
const NEIGHBOURS: usize = 32;

/// Which of its neighbours a face is smoothed with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Smoothing {
    /// Those at a gentle angle.
    #[default]
    ByAngle,
    Flat,
    /// Those in the same group, at any angle.
    Group(u32),
}

/// Gives every vertex a unit normal. `smoothing` is empty, or has an entry for each triangle.
pub fn complete(mesh: &mut Mesh, smoothing: &[Smoothing]) {
    let faces: Vec<Vec3> = mesh.triangles.iter().map(|&triangle| mesh.face_normal(triangle)).collect();
    let given: Vec<Option<Vec3>> = mesh
        .normals
        .drain(..)
        .map(|normal| Vec3::from(normal).as_dvec3().try_normalize().map(|n| n.as_vec3()))
        .collect();
    let given_at = |vertex: u32| given.get(vertex as usize).copied().flatten();

    if mesh.triangles.as_flattened().iter().all(|&vertex| given_at(vertex).is_some()) {
        mesh.normals = given.iter().map(|normal| normal.unwrap_or(Vec3::Z).into()).collect();
    } else {
        let mut corners = smoothed(mesh, &faces, smoothing);
        for (normal, &vertex) in corners.iter_mut().zip(mesh.triangles.as_flattened()) {
            *normal = given_at(vertex).unwrap_or(*normal);
        }
        mesh.normals = mesh.split_by(|triangle, corner| corners[3 * triangle + corner].to_array());
    }
}

/// Winds each triangle to agree with its normals.
pub fn rewind(mesh: &mut Mesh) {
    let faces: Vec<Vec3> = mesh.triangles.iter().map(|&triangle| mesh.face_normal(triangle)).collect();
    for (triangle, face) in mesh.triangles.iter_mut().zip(faces) {
        if triangle.iter().map(|&vertex| face.dot(mesh.normals[vertex as usize].into())).sum::<f32>() < 0.0 {
            triangle.swap(1, 2);
        }
    }
}

/// A normal for each triangle corner, from the faces at the same place weighted by their angles there.
fn smoothed(mesh: &Mesh, faces: &[Vec3], smoothing: &[Smoothing]) -> Vec<Vec3> {
    if !smoothing.is_empty() && smoothing.iter().all(|&face| face == Smoothing::Flat) {
        return faces.iter().flat_map(|&face| [face; 3]).collect();
    }
    let mut places = HashMap::with_capacity(mesh.positions.len());
    let place_of: Vec<u32> = (mesh.positions.iter().zip(0..))
        .map(|(position, vertex)| *places.entry(position.map(|x| (x + 0.0).to_bits())).or_insert(vertex))
        .collect();
    drop(places);
    let vertices = mesh.triangles.as_flattened();
    let mut by_place: Vec<(u32, u32)> =
        (vertices.iter().zip(0..)).map(|(&v, corner)| (place_of[v as usize], corner)).collect();
    by_place.sort_unstable();

    let mut normals = vec![Vec3::ZERO; vertices.len()];
    let mut fan: Vec<(Vec3, f32, Smoothing)> = Vec::new();
    for corners in by_place.chunk_by(|a, b| a.0 == b.0) {
        fan.clear();
        fan.extend(corners.iter().map(|&(_, corner)| {
            let (triangle, at) = (corner as usize / 3, corner as usize % 3);
            let points = mesh.corners(mesh.triangles[triangle]);
            let [a, b] = [1, 2].map(|step| (points[(at + step) % 3] - points[at]).as_dvec3().normalize_or_zero());
            (
                faces[triangle],
                a.dot(b).clamp(-1.0, 1.0).acos() as f32,
                smoothing.get(triangle).copied().unwrap_or_default(),
            )
        }));
        for (index, &(_, corner)) in corners.iter().enumerate() {
            let (own, _, own_smoothing) = fan[index];
            let near = &fan[index.saturating_sub(NEIGHBOURS)..fan.len().min(index + NEIGHBOURS)];
            let alike = near.iter().filter(|(face, _, smoothing)| match own_smoothing {
                Smoothing::ByAngle => face.dot(own) > CREASE_COSINE,
                Smoothing::Flat => false,
                Smoothing::Group(_) => *smoothing == own_smoothing,
            });
            normals[corner as usize] = alike.map(|&(face, angle, _)| face * angle).sum::<Vec3>().normalize_or(own);
        }
    }
    normals
}
