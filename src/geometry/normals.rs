//! Angle-weighted vertex normals for a file that lacks them: smooth across gentle edges, and hard past a crease angle.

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
const MAX_NEIGHBOURS: usize = 32;
/// Too few to share between threads.
const MIN_POSITIONS_PER_THREAD: usize = 1 << 14;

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
    let given = parallel::from_fn(mesh.normals.len(), |vertex| normalized(mesh.normals[vertex]));
    let given_at = |vertex: usize| given.get(vertex).copied().flatten();
    mesh.normals = Vec::new();
    if mesh.triangles.as_flattened().iter().all(|&vertex| given_at(vertex as usize).is_some()) {
        mesh.normals = given.iter().map(|normal| normal.unwrap_or(Vec3::Z).into()).collect();
        return;
    }
    let is_flat = !smoothing.is_empty() && smoothing.iter().all(|&face| face == Smoothing::Flat);
    let GeneratedNormals { shared, mut own } =
        if is_flat { flat(mesh) } else { Faces::new(mesh, smoothing).smoothed() };
    own.retain(|&(corner, _)| given_at(mesh.triangles.as_flattened()[corner as usize] as usize).is_none());
    let split = mesh.split_at(own.into_iter().map(|(corner, normal)| (corner as usize, normal)));
    let normal = |vertex: usize| split[vertex].or_else(|| given_at(vertex).or(*shared.get(vertex)?));
    mesh.normals = parallel::from_fn(split.len(), |vertex| normal(vertex).unwrap_or(Vec3::Z).into());
}

/// In f64, so that a tiny normal keeps its direction.
fn normalized(normal: [f32; 3]) -> Option<Vec3> {
    Some(Vec3::from(normal).as_dvec3().try_normalize()?.as_vec3())
}

/// Winds each triangle to agree with its normals.
pub fn rewind(mesh: &mut Mesh) {
    let mut triangles = std::mem::take(&mut mesh.triangles);
    parallel::update(&mut triangles, |_, triangle| {
        if faces_away_from_normals(mesh, *triangle) {
            triangle.swap(1, 2);
        }
    });
    mesh.triangles = triangles;
}

fn faces_away_from_normals(mesh: &Mesh, triangle: [u32; 3]) -> bool {
    let face = mesh.face_normal(triangle);
    let mut agreement = 0.0;
    for vertex in triangle {
        agreement += face.dot(mesh.normals[vertex as usize].into());
    }
    agreement < 0.0
}

struct GeneratedNormals {
    /// For each vertex, the normal of all its corners if they have the same.
    shared: Vec<Option<Vec3>>,
    /// The other corners, three to a triangle, and the normal of each.
    own: Vec<(u32, Vec3)>,
}

fn flat(mesh: &Mesh) -> GeneratedNormals {
    let normals = mesh.triangles.iter().flat_map(|&triangle| [mesh.face_normal(triangle); 3]);
    GeneratedNormals { shared: Vec::new(), own: (0..).zip(normals).collect() }
}

/// A corner's normal is the mean of the faces at the same position, weighted by their angles there.
struct Faces<'a> {
    mesh: &'a Mesh,
    smoothing: &'a [Smoothing],
    shapes: Vec<FaceShape>,
    /// The number of each vertex's position.
    position_ids: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct FaceShape {
    normal: [f32; 3],
    /// At its corners, in radians.
    angles: [f32; 3],
}

impl FaceShape {
    #[inline]
    fn new(mesh: &Mesh, triangle: [u32; 3]) -> Self {
        let [a, b, c] = mesh.corners(triangle);
        let [ab, bc, ca] = [b - a, c - b, a - c].map(|edge| edge.as_dvec3().normalize_or_zero());
        let cosines = [-ab.dot(ca), -bc.dot(ab), -ca.dot(bc)];
        Self {
            normal: mesh.face_normal(triangle).into(),
            angles: cosines.map(|cos| cos.clamp(-1.0, 1.0).acos() as f32),
        }
    }
}

/// The faces round one position, while they may all get the same normal there.
#[derive(Clone, Copy, Default)]
struct Fan {
    sum: Vec3,
    first_face: u32,
    faces: u32,
    is_creased: bool,
}

impl<'a> Faces<'a> {
    fn new(mesh: &'a Mesh, smoothing: &'a [Smoothing]) -> Self {
        let (shapes, position_ids) = parallel::join(
            || parallel::from_fn(mesh.triangles.len(), |index| FaceShape::new(mesh, mesh.triangles[index])),
            || weld::numbers(mesh.positions.len(), |vertex| key_of(mesh.positions[vertex])),
        );
        Self { mesh, smoothing, shapes, position_ids }
    }

    fn position_id(&self, corner: usize) -> usize {
        self.position_ids[self.mesh.triangles.as_flattened()[corner] as usize] as usize
    }

    fn normal(&self, face: usize) -> Vec3 {
        self.shapes[face].normal.into()
    }

    fn weighted_normal(&self, corner: usize) -> Vec3 {
        self.normal(corner / 3) * self.shapes[corner / 3].angles[corner % 3]
    }

    fn smoothing(&self, face: usize) -> Smoothing {
        self.smoothing.get(face).copied().unwrap_or_default()
    }

    fn is_smoothed_with(&self, face: usize, other: usize, min_cosine: f32) -> bool {
        match self.smoothing(face) {
            Smoothing::ByAngle => self.normal(other).dot(self.normal(face)) > min_cosine,
            Smoothing::Flat => false,
            group @ Smoothing::Group(_) => self.smoothing(other) == group,
        }
    }

    /// Most positions have no crease, and one pass gives their normals. Only the rest compare their faces in pairs.
    fn smoothed(self) -> GeneratedNormals {
        let mut fans = vec![Fan::default(); self.position_ids.len()];
        let share = fans.len().div_ceil(parallel::threads()).max(MIN_POSITIONS_PER_THREAD);
        parallel::map(fans.chunks_mut(share).enumerate(), |(number, fans)| self.gather(number * share, fans));
        let shared = parallel::from_fn(self.position_ids.len(), |vertex| {
            let fan = &fans[self.position_ids[vertex] as usize];
            if fan.is_creased { None } else { fan.sum.try_normalize() }
        });
        drop(fans);

        let mut creased =
            parallel::map_ranges(3 * self.shapes.len(), |corners| self.without_normal(corners, &shared)).concat();
        creased.sort_by_cached_key(|&corner| self.position_id(corner as usize) as u32);
        let own = parallel::from_fn(creased.len(), |index| (creased[index], self.at_crease(&creased, index)));
        GeneratedNormals { shared, own }
    }

    /// Those of `corners` whose vertices have no `shared` normal.
    fn without_normal(&self, corners: Range<usize>, shared: &[Option<Vec3>]) -> Vec<u32> {
        let mut found = Vec::new();
        for corner in corners {
            if shared[self.mesh.triangles.as_flattened()[corner] as usize].is_none() {
                found.push(corner as u32);
            }
        }
        found
    }

    /// Fills in the fans of the positions from `first_position` on.
    fn gather(&self, first_position: usize, fans: &mut [Fan]) {
        for corner in 0..3 * self.shapes.len() {
            let Some(fan) = fans.get_mut(self.position_id(corner).wrapping_sub(first_position)) else { continue };
            let face = corner / 3;
            if fan.faces == 0 {
                fan.first_face = face as u32;
            }
            let first = fan.first_face as usize;
            let is_alike =
                self.smoothing(face) == self.smoothing(first) && self.is_smoothed_with(face, first, HALF_CREASE_COSINE);
            fan.is_creased |= !is_alike || fan.faces as usize >= MAX_NEIGHBOURS;
            fan.sum += self.weighted_normal(corner);
            fan.faces += 1;
        }
    }

    /// The normal of one of `corners`, which are sorted by position.
    fn at_crease(&self, corners: &[u32], index: usize) -> Vec3 {
        let corner = corners[index] as usize;
        let is_here = |other: &&u32| self.position_id(**other as usize) == self.position_id(corner);
        let before = corners[..index].iter().rev().take(MAX_NEIGHBOURS).take_while(is_here).count();
        let fan = corners[index - before..].iter().take(before + MAX_NEIGHBOURS).take_while(is_here);
        let mut sum = Vec3::ZERO;
        for &other in fan {
            if self.is_smoothed_with(corner / 3, other as usize / 3, CREASE_COSINE) {
                sum += self.weighted_normal(other as usize);
            }
        }
        sum.normalize_or(self.normal(corner / 3))
    }
}
