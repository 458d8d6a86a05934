//! The bottom level: a BVH over the triangles of meshes that share one placement.

use glam::{DAffine3, DVec3, Vec3, Vec3A, Vec4};
use obvhs::aabb::Aabb;

use super::bvh::{Bvh, Lanes, Stack};
use super::{Hit, Ray, Search};
use crate::geometry::Mesh;
use crate::parallel;
use crate::simd::{cross, dot, splat, subtract};

/// Triangles overlap by this share of their size, so that no ray slips between two.
const OVERLAP: f32 = 5e-5;

pub struct TriangleBvh {
    pub(super) bvh: Bvh,
    /// One for each leaf.
    packets: Vec<Packet>,
    /// The triangles are stored within a box of about unit size, where no product leaves the range of a float.
    pub(super) to_mesh: DAffine3,
}

/// Four triangles, with each of their numbers side by side. An unused lane has no area.
#[derive(Clone, Default)]
struct Packet {
    corner: [Vec4; 3],
    edges: [[Vec4; 3]; 2],
    meshes: [u32; 4],
    triangles: [u32; 4],
}

impl TriangleBvh {
    pub fn new(meshes: &[&Mesh]) -> Self {
        let (centre, size) = centre_and_size(meshes);
        // The number of each mesh's first triangle, among all of them.
        let (mut firsts, mut total) = (Vec::new(), 0);
        for mesh in meshes {
            firsts.push(total);
            total += mesh.triangles.len() as u32;
        }
        let find = |number: u32| {
            let mesh = firsts.partition_point(|&first| first <= number) - 1;
            let triangle = number - firsts[mesh];
            let corners = meshes[mesh].corners(meshes[mesh].triangles[triangle as usize]);
            (mesh as u32, triangle, corners.map(|corner| Vec3A::from((corner - centre) / size)))
        };

        let mut primitives = Vec::with_capacity(total as usize);
        for number in 0..total {
            let (.., [a, b, c]) = find(number);
            let area = (b - a).cross(c - a).length_squared();
            if area > 0.0 && area.is_finite() {
                primitives.push((Aabb::new(a.min(b).min(c), a.max(b).max(c)), number));
            }
        }
        let (bvh, leaves) = Bvh::build(&mut primitives, 4);
        drop(primitives);
        let packets = parallel::from_fn(leaves.len(), |leaf| {
            let mut packet = Packet::default();
            for (lane, &number) in leaves[leaf].numbers().iter().enumerate() {
                packet.set(lane, find(number));
            }
            packet
        });
        let to_mesh = DAffine3::from_translation(centre.as_dvec3()) * DAffine3::from_scale(DVec3::splat(size.into()));
        Self { bvh, packets, to_mesh }
    }

    pub fn bytes(&self) -> usize {
        self.bvh.bytes() + size_of_val(&self.packets[..])
    }

    /// Gives the ray's new end, which is negative once the search has stopped.
    #[inline]
    pub(super) fn search(&self, ray: &Ray, stack: &mut Stack, mut on_hit: impl FnMut(Hit) -> Search) -> f32 {
        self.bvh.traverse(ray, stack, |leaf, end, _| self.packets[leaf].search(ray, end, &mut on_hit))
    }
}

fn centre_and_size(meshes: &[&Mesh]) -> (Vec3, f32) {
    let (mut low, mut high) = (Vec3::MAX, Vec3::MIN);
    for position in meshes.iter().flat_map(|mesh| &mesh.positions).copied().map(Vec3::from) {
        if position.is_finite() {
            (low, high) = (low.min(position), high.max(position));
        }
    }
    let size = (high - low).max_element();
    if size > 0.0 && size.is_finite() { (low.midpoint(high), size) } else { (Vec3::ZERO, 1.0) }
}

impl Packet {
    fn set(&mut self, lane: usize, (mesh, triangle, [a, b, c]): (u32, u32, [Vec3A; 3])) {
        (self.meshes[lane], self.triangles[lane]) = (mesh, triangle);
        for axis in 0..3 {
            self.corner[axis][lane] = a[axis];
            self.edges[0][axis][lane] = b[axis] - a[axis];
            self.edges[1][axis][lane] = c[axis] - a[axis];
        }
    }

    /// Möller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection", 1997.
    #[inline]
    fn search(&self, ray: &Ray, mut end: f32, on_hit: &mut impl FnMut(Hit) -> Search) -> f32 {
        let (from_corner, direction) = (subtract(splat(ray.origin), self.corner), splat(ray.direction));
        let (p, q) = (cross(direction, self.edges[1]), cross(from_corner, self.edges[0]));
        let inverse = dot(self.edges[0], p).recip();
        let (u, v) = (dot(from_corner, p) * inverse, dot(direction, q) * inverse);
        let distance = dot(self.edges[1], q) * inverse;

        let least = Vec4::splat(-OVERLAP);
        let is_inside = u.cmpge(least) & v.cmpge(least) & (1.0 - u - v).cmpge(least);
        let is_in_range = distance.cmpge(Vec4::splat(ray.start)) & distance.cmple(Vec4::splat(end));
        for lane in Lanes((is_inside & is_in_range).bitmask()) {
            let hit = Hit {
                distance: distance[lane],
                weights: [u[lane], v[lane]],
                mesh: self.meshes[lane],
                triangle: self.triangles[lane],
                is_front: inverse[lane] > 0.0,
            };
            match if hit.distance <= end { on_hit(hit) } else { Search::Continue } {
                Search::Continue => {}
                Search::OnlyNearer => end = hit.distance,
                Search::Stop => return -1.0,
            }
        }
        end
    }
}
