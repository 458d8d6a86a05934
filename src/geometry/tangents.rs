//! Tangents by the rules of MikkTSpace, which is what normal maps are baked against: Mikkelsen, "Simulation of
//! Wrinkled Surfaces Revisited", 2008. The triangles round a vertex share a tangent if they are joined by their edges,
//! and their texture is mirrored alike.
//!
//! Triangle `t` has the corners `3t` to `3t + 2`. A corner's edge leads to the next corner of its triangle.

use foldhash::{HashMap, HashMapExt};
use glam::{Vec2, Vec3};

use super::Mesh;
use super::UvMapping;
use super::weld::{self, key_of};
use crate::parallel;

/// For a corner whose texture coordinates give it none.
const DEFAULT_TANGENT: [f32; 4] = [1.0, 0.0, 0.0, 1.0];

/// How the texture lies on one triangle.
#[derive(Clone, Copy)]
struct FaceTangent {
    /// The direction in which s grows.
    tangent: Vec3,
    is_mirrored: bool,
}

/// Corners at one vertex that share a tangent.
struct Group {
    sum: Vec3,
    is_mirrored: bool,
}

impl Group {
    fn tangent(&self) -> [f32; 4] {
        let tangent = unit(self.sum).extend(if self.is_mirrored { -1.0 } else { 1.0 });
        if tangent.is_finite() { tangent.into() } else { DEFAULT_TANGENT }
    }
}

pub fn add(mesh: &mut Mesh, coordinates: UvMapping) {
    let uv = |vertex: usize| coordinates.transform.transform_point2(mesh.uv(coordinates.set, vertex));
    let uvs: Vec<Vec2> = (0..mesh.positions.len()).map(uv).collect();
    let tangents = of_corners(mesh, &uvs);
    mesh.tangents = mesh.split_by(|triangle, corner| tangents[3 * triangle + corner]);
}

fn of_corners(mesh: &Mesh, uvs: &[Vec2]) -> Vec<[f32; 4]> {
    let face_tangents = parallel::from_fn(mesh.triangles.len(), |index| face_tangent(mesh, uvs, mesh.triangles[index]));
    let weighted = |corner: usize| match face_tangents[corner / 3] {
        Some(face) => contribution(mesh, corner, face.tangent),
        None => Vec3::ZERO,
    };
    let ((mut groups, group_of), contributions) = parallel::join(
        || group_corners(&face_tangents, &opposite_edges(mesh, uvs)),
        || parallel::from_fn(3 * face_tangents.len(), weighted),
    );
    for (group, contribution) in group_of.iter().zip(contributions) {
        if let Some(group) = group {
            groups[*group as usize].sum += contribution;
        }
    }
    let tangents: Vec<[f32; 4]> = groups.iter().map(Group::tangent).collect();
    let mut of_corners = Vec::with_capacity(group_of.len());
    for group in group_of {
        of_corners.push(match group {
            Some(group) => tangents[group as usize],
            None => DEFAULT_TANGENT,
        });
    }
    of_corners
}

fn next(corner: usize) -> usize {
    corner - corner % 3 + (corner + 1) % 3
}

fn previous(corner: usize) -> usize {
    next(next(corner))
}

/// Zero stays zero.
fn unit(vector: Vec3) -> Vec3 {
    if vector.abs().max_element() > f32::MIN_POSITIVE { vector * vector.length().recip() } else { vector }
}

/// None if the triangle covers no area of the texture.
fn face_tangent(mesh: &Mesh, uvs: &[Vec2], triangle: [u32; 3]) -> Option<FaceTangent> {
    let ([a, b, c], [uv_a, uv_b, uv_c]) = (mesh.corners(triangle), triangle.map(|vertex| uvs[vertex as usize]));
    let (to_b, to_c) = (uv_b - uv_a, uv_c - uv_a);
    let area = to_b.perp_dot(to_c);
    let tangent = to_c.y * (b - a) - to_b.y * (c - a);
    let bitangent = to_b.x * (c - a) - to_c.x * (b - a);
    let sizes = [area.abs(), tangent.length() / area.abs(), bitangent.length() / area.abs()];
    let is_sound = sizes.iter().all(|&size| size > f32::MIN_POSITIVE);
    if !is_sound {
        return None;
    }
    Some(FaceTangent { tangent: tangent * (area.signum() / tangent.length()), is_mirrored: area < 0.0 })
}

/// What a corner adds to its group: the triangle's direction times its angle, both as seen along the vertex's normal.
fn contribution(mesh: &Mesh, corner: usize, tangent: Vec3) -> Vec3 {
    let vertex = |corner: usize| mesh.triangles.as_flattened()[corner] as usize;
    let point = |corner: usize| Vec3::from(mesh.positions[vertex(corner)]);
    let normal = Vec3::from(mesh.normals[vertex(corner)]);
    let flat = |vector: Vec3| unit(vector - normal.dot(vector) * normal);
    let cosine = flat(point(previous(corner)) - point(corner)).dot(flat(point(next(corner)) - point(corner)));
    f64::from(cosine.clamp(-1.0, 1.0)).acos() as f32 * flat(tangent)
}

/// For each corner, the one whose edge runs the other way between vertices that are the same in everything.
fn opposite_edges(mesh: &Mesh, uvs: &[Vec2]) -> Vec<Option<u32>> {
    let key = |at: usize| (key_of(mesh.positions[at]), key_of(mesh.normals[at]), key_of(uvs[at].to_array()));
    let welded = weld::numbers(uvs.len(), key);
    let vertices = mesh.triangles.as_flattened();
    let mut opposite = vec![None; vertices.len()];
    let mut unpaired: HashMap<(u32, u32), u32> = HashMap::new();
    for corner in 0..vertices.len() {
        let (from, to) = (welded[vertices[corner] as usize], welded[vertices[next(corner)] as usize]);
        if let Some(other) = unpaired.remove(&(to, from)) {
            opposite[corner] = Some(other);
            opposite[other as usize] = Some(corner as u32);
        } else {
            unpaired.entry((from, to)).or_insert(corner as u32);
        }
    }
    opposite
}

/// The groups, and that of each corner. A triangle without a tangent is mirrored like the first group to reach it.
fn group_corners(face_tangents: &[Option<FaceTangent>], opposite: &[Option<u32>]) -> (Vec<Group>, Vec<Option<u32>>) {
    let mut mirrored: Vec<Option<bool>> = face_tangents.iter().map(|&face| Some(face?.is_mirrored)).collect();
    let (mut groups, mut group_of, mut pending) = (Vec::new(), vec![None; opposite.len()], Vec::new());
    for first in 0..opposite.len() {
        let (Some(FaceTangent { is_mirrored, .. }), None) = (face_tangents[first / 3], group_of[first]) else {
            continue;
        };
        pending.push(first);
        while let Some(corner) = pending.pop() {
            if group_of[corner].is_none() && *mirrored[corner / 3].get_or_insert(is_mirrored) == is_mirrored {
                group_of[corner] = Some(groups.len() as u32);
                // The corners at the same vertex, across the edge that leaves it and the edge that arrives.
                if let Some(other) = opposite[corner] {
                    pending.push(next(other as usize));
                }
                if let Some(other) = opposite[previous(corner)] {
                    pending.push(other as usize);
                }
            }
        }
        groups.push(Group { sum: Vec3::ZERO, is_mirrored });
    }
    (groups, group_of)
}

#[cfg(test)]
mod tests {
    use bevy_mikktspace::{Geometry, TangentSpace};
    use glam::Vec4;

    use super::*;
    use crate::geometry::torus;

    struct Reference<'a> {
        mesh: &'a Mesh,
        tangents: Vec<[f32; 4]>,
    }

    impl Geometry for Reference<'_> {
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
            self.mesh.uvs[self.mesh.triangles[face][corner] as usize]
        }

        fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
            self.tangents[3 * face + corner] = space.map_or(DEFAULT_TANGENT, |space| space.tangent_encoded());
        }
    }

    /// The texture is shaken, folded back on itself and in places crushed to a point. No two triangles share an index.
    #[test]
    fn they_are_those_of_the_reference_implementation() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut shared = torus::mesh(2.0, 0.7, [40, 24]);
        for [s, t] in &mut shared.uvs {
            let shaken = [(*s - 0.4).abs() + 0.02 * random.f32(), *t + 0.03 * random.f32()];
            [*s, *t] = if (0.2..0.3).contains(t) && *s > 0.7 { [0.5, 0.25] } else { shaken };
        }
        let mut mesh = shared.select(shared.triangles.as_flattened());
        mesh.triangles = (0..shared.triangles.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
        let mut reference = Reference { mesh: &mesh, tangents: vec![DEFAULT_TANGENT; mesh.positions.len()] };
        bevy_mikktspace::generate_tangents(&mut reference).unwrap();

        let ours = of_corners(&mesh, &mesh.uvs.iter().copied().map(Vec2::from).collect::<Vec<_>>());
        assert!(ours.contains(&DEFAULT_TANGENT) && ours.iter().any(|tangent| tangent[3] < 0.0));
        for (corner, (&ours, &theirs)) in ours.iter().zip(&reference.tangents).enumerate() {
            assert!(Vec4::from(ours).abs_diff_eq(theirs.into(), 1e-6), "corner {corner}: {ours:?}, not {theirs:?}");
        }
    }
}
