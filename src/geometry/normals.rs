//! Makes the normals that a file lacks: smooth across gentle edges, and hard across sharp ones.

use std::ops::Range;

use glam::Vec3;

use super::Mesh;
use super::weld::{self, key_of};
use crate::parallel;

/// Faces that meet at more than about 35 degrees keep a hard edge, so a 45-degree chamfer stays crisp.
const CREASE_COSINE: f32 = 0.82;
/// Faces that are all within a little under half that angle of one of them have no hard edge between any two.
const HALF_CREASE_COSINE: f32 = 0.955;
/// At the hub of a huge fan, only this many faces on either side are looked at.
const NEIGHBOURS: usize = 32;
/// Too few to share between threads.
const FEW_PLACES: usize = 1 << 14;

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
    let unit = |vertex: usize| Vec3::from(mesh.normals[vertex]).as_dvec3().try_normalize().map(|unit| unit.as_vec3());
    let given = parallel::from_fn(mesh.normals.len(), unit);
    let given_at = |vertex: usize| given.get(vertex).copied().flatten();
    mesh.normals = Vec::new();
    if mesh.triangles.as_flattened().iter().all(|&vertex| given_at(vertex as usize).is_some()) {
        mesh.normals = given.iter().map(|normal| normal.unwrap_or(Vec3::Z).into()).collect();
        return;
    }
    let is_flat = !smoothing.is_empty() && smoothing.iter().all(|&face| face == Smoothing::Flat);
    let Made { shared, mut own } = if is_flat { flat(mesh) } else { Faces::new(mesh, smoothing).smoothed() };
    own.retain(|&(corner, _)| given_at(mesh.triangles.as_flattened()[corner as usize] as usize).is_none());
    let split = mesh.split_at(own.into_iter().map(|(corner, normal)| (corner as usize, normal)));
    let normal = |vertex: usize| split[vertex].or_else(|| given_at(vertex).or(*shared.get(vertex)?));
    mesh.normals = parallel::from_fn(split.len(), |vertex| normal(vertex).unwrap_or(Vec3::Z).into());
}

/// Winds each triangle to agree with its normals.
pub fn rewind(mesh: &mut Mesh) {
    let mut triangles = std::mem::take(&mut mesh.triangles);
    parallel::update(&mut triangles, |_, triangle| {
        let face = mesh.face_normal(*triangle);
        if triangle.iter().map(|&vertex| face.dot(mesh.normals[vertex as usize].into())).sum::<f32>() < 0.0 {
            triangle.swap(1, 2);
        }
    });
    mesh.triangles = triangles;
}

struct Made {
    /// For each vertex, the normal of all its corners if they have the same.
    shared: Vec<Option<Vec3>>,
    /// The other corners, three to a triangle, and the normal of each.
    own: Vec<(u32, Vec3)>,
}

fn flat(mesh: &Mesh) -> Made {
    let normals = mesh.triangles.iter().flat_map(|&triangle| [mesh.face_normal(triangle); 3]);
    Made { shared: Vec::new(), own: (0..).zip(normals).collect() }
}

/// A corner's normal is the mean of the faces at the same place, weighted by their angles there.
struct Faces<'a> {
    mesh: &'a Mesh,
    smoothing: &'a [Smoothing],
    /// Each triangle's normal, and the angles at its corners.
    shapes: Vec<([f32; 3], [f32; 3])>,
    /// The number of each vertex's place.
    place_of: Vec<u32>,
}

/// The faces round one place, while they may all get the same normal there.
#[derive(Clone, Copy, Default)]
struct Fan {
    sum: Vec3,
    first_face: u32,
    faces: u32,
    is_creased: bool,
}

impl<'a> Faces<'a> {
    fn new(mesh: &'a Mesh, smoothing: &'a [Smoothing]) -> Self {
        let shape = |index: usize| {
            let [a, b, c] = mesh.corners(mesh.triangles[index]);
            let [ab, bc, ca] = [b - a, c - b, a - c].map(|edge| edge.as_dvec3().normalize_or_zero());
            let cosines = [-ab.dot(ca), -bc.dot(ab), -ca.dot(bc)];
            (mesh.face_normal(mesh.triangles[index]).into(), cosines.map(|cos| cos.clamp(-1.0, 1.0).acos() as f32))
        };
        let (shapes, place_of) = parallel::join(
            || parallel::from_fn(mesh.triangles.len(), shape),
            || weld::numbers(mesh.positions.len(), |vertex| key_of(mesh.positions[vertex])),
        );
        Self { mesh, smoothing, shapes, place_of }
    }

    fn place(&self, corner: usize) -> usize {
        self.place_of[self.mesh.triangles.as_flattened()[corner] as usize] as usize
    }

    fn normal(&self, face: usize) -> Vec3 {
        self.shapes[face].0.into()
    }

    fn weighted_normal(&self, corner: usize) -> Vec3 {
        self.normal(corner / 3) * self.shapes[corner / 3].1[corner % 3]
    }

    fn smoothing(&self, face: usize) -> Smoothing {
        self.smoothing.get(face).copied().unwrap_or_default()
    }

    fn is_smoothed_with(&self, face: usize, other: usize, least_cosine: f32) -> bool {
        match self.smoothing(face) {
            Smoothing::ByAngle => self.normal(other).dot(self.normal(face)) > least_cosine,
            Smoothing::Flat => false,
            group @ Smoothing::Group(_) => self.smoothing(other) == group,
        }
    }

    /// Most places have no crease, and one pass gives their normals. Only the rest compare their faces in pairs.
    fn smoothed(self) -> Made {
        let mut fans = vec![Fan::default(); self.place_of.len()];
        let share = fans.len().div_ceil(parallel::threads()).max(FEW_PLACES);
        parallel::map(fans.chunks_mut(share).enumerate(), |(number, fans)| self.gather(number * share, fans));
        let shared = parallel::from_fn(self.place_of.len(), |vertex| {
            let fan = &fans[self.place_of[vertex] as usize];
            fan.sum.try_normalize().filter(|_| !fan.is_creased)
        });
        drop(fans);

        let is_left = |&corner: &usize| shared[self.mesh.triangles.as_flattened()[corner] as usize].is_none();
        let left_of = |corners: Range<usize>| Vec::from_iter(corners.filter(is_left).map(|corner| corner as u32));
        let mut left = parallel::map_ranges(3 * self.shapes.len(), left_of).concat();
        left.sort_by_cached_key(|&corner| self.place(corner as usize) as u32);
        let own = parallel::from_fn(left.len(), |index| (left[index], self.at_crease(&left, index)));
        Made { shared, own }
    }

    /// Fills in the fans of the places from `first_place` on.
    fn gather(&self, first_place: usize, fans: &mut [Fan]) {
        for corner in 0..3 * self.shapes.len() {
            let Some(fan) = fans.get_mut(self.place(corner).wrapping_sub(first_place)) else { continue };
            let face = corner / 3;
            if fan.faces == 0 {
                fan.first_face = face as u32;
            }
            let first = fan.first_face as usize;
            let is_alike =
                self.smoothing(face) == self.smoothing(first) && self.is_smoothed_with(face, first, HALF_CREASE_COSINE);
            fan.is_creased |= !is_alike || fan.faces as usize >= NEIGHBOURS;
            fan.sum += self.weighted_normal(corner);
            fan.faces += 1;
        }
    }

    /// The normal of one of `corners`, which are sorted by place.
    fn at_crease(&self, corners: &[u32], index: usize) -> Vec3 {
        let corner = corners[index] as usize;
        let is_here = |other: &&u32| self.place(**other as usize) == self.place(corner);
        let before = corners[..index].iter().rev().take(NEIGHBOURS).take_while(is_here).count();
        let fan = corners[index - before..].iter().take(before + NEIGHBOURS).take_while(is_here);
        let alike = fan.filter(|&&other| self.is_smoothed_with(corner / 3, other as usize / 3, CREASE_COSINE));
        alike.map(|&other| self.weighted_normal(other as usize)).sum::<Vec3>().normalize_or(self.normal(corner / 3))
    }
}
