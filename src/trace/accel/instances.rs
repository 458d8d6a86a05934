//! The top level: a BVH over placed copies of the bottom level.

use std::sync::Arc;

use glam::{Affine3A, BVec3A, DAffine3, Vec3A};
use obvhs::aabb::Aabb;

use super::bvh::{Bvh, Stack};
use super::triangles::TriangleBvh;
use super::{Hit, Ray, Search};

pub struct Instance {
    triangles: Arc<TriangleBvh>,
    from_world: Affine3A,
    bounds: Aabb,
    /// The number that its first mesh has in a [`Hit`].
    first_mesh: u32,
}

impl Instance {
    /// None if it has no triangles, or its placement flattens them.
    pub fn new(triangles: Arc<TriangleBvh>, placement: DAffine3, first_mesh: u32) -> Option<Self> {
        let placement = placement * triangles.to_mesh;
        let (to_world, from_world) = (placement.as_affine3a(), placement.inverse().as_affine3a());
        let own = triangles.bvh.bounds;
        let mut bounds = Aabb::empty();
        for corner in 0..8 {
            let is_high = BVec3A::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
            bounds.extend(to_world.transform_point3a(Vec3A::select(is_high, own.max, own.min)));
        }
        let is_usable = own.min.cmple(own.max).all() && bounds.half_area().is_finite() && from_world.is_finite();
        is_usable.then_some(Self { triangles, from_world, bounds, first_mesh })
    }

    /// About how far rounding may move one of its triangles, as a ray sees it.
    pub fn rounding(&self) -> f32 {
        1e-6 * self.bounds.min.abs().max(self.bounds.max.abs()).max_element()
    }
}

pub struct InstanceBvh {
    bvh: Bvh,
    /// One for each leaf.
    instances: Vec<Instance>,
}

impl InstanceBvh {
    pub fn new(instances: Vec<Instance>) -> Self {
        let mut primitives: Vec<_> = instances.iter().map(|instance| instance.bounds).zip(0..).collect();
        let (bvh, leaves) = Bvh::build(&mut primitives, 1);
        let mut unplaced: Vec<Option<Instance>> = instances.into_iter().map(Some).collect();
        Self { bvh, instances: leaves.iter().filter_map(|leaf| unplaced[leaf.numbers()[0] as usize].take()).collect() }
    }

    /// Shows `on_hit` the triangles that the ray crosses.
    #[inline]
    pub fn search(&self, ray: &Ray, stack: &mut Stack, mut on_hit: impl FnMut(Hit) -> Search) {
        self.bvh.traverse(ray, stack, |leaf, end, stack| {
            let Instance { triangles, from_world, first_mesh, .. } = &self.instances[leaf];
            let (origin, direction) =
                (from_world.transform_point3a(ray.origin), from_world.transform_vector3a(ray.direction));
            let local = Ray { origin, direction, start: ray.start, end };
            triangles.search(&local, stack, |hit| on_hit(Hit { mesh: first_mesh + hit.mesh, ..hit }))
        });
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, Vec3};

    use super::*;
    use crate::geometry::Mesh;

    fn soup(triangles: impl Iterator<Item = [Vec3; 3]>) -> Mesh {
        let positions: Vec<[f32; 3]> = triangles.flatten().map(Into::into).collect();
        let triangles = (0..positions.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect();
        Mesh { positions, triangles, ..Mesh::default() }
    }

    fn all_hits(mesh: &Mesh, placement: DAffine3, rays: &[Ray]) -> Vec<Vec<u32>> {
        let instance = Instance::new(Arc::new(TriangleBvh::new(&[mesh])), placement, 0);
        let bvh = InstanceBvh::new(Vec::from_iter(instance));
        let mut all = Vec::new();
        for ray in rays {
            let mut found = Vec::new();
            bvh.search(ray, &mut Stack::new(), |hit| {
                found.push(hit.triangle);
                Search::Continue
            });
            found.sort();
            all.push(found);
        }
        all
    }

    /// How far inside the triangle the ray passes, as its least barycentric weight.
    fn depth_inside(corners: [DVec3; 3], ray: &Ray) -> f64 {
        let [a, b, c] = corners.map(|corner| corner - ray.origin.as_dvec3());
        let volumes = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|side| side.dot(ray.direction.as_dvec3())));
        (volumes / volumes.element_sum()).min_element()
    }

    #[test]
    fn it_finds_what_testing_every_triangle_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5;
        // Enough to be built in pieces.
        let mesh = soup((0..40_000).map(|_| {
            let centre = point();
            [(); 3].map(|()| centre + 0.03 * point())
        }));
        let placement = DAffine3::from_rotation_x(1.0) * DAffine3::from_scale(DVec3::new(-2.0, 1.0, 3.0));
        let rays: Vec<Ray> = (0..50).map(|_| Ray::new(Vec3A::Z * 5.0, Vec3A::from(point()) - Vec3A::Z * 5.0)).collect();
        let found = all_hits(&mesh, placement, &rays);
        for (ray, found) in rays.iter().zip(&found) {
            for (&triangle, number) in mesh.triangles.iter().zip(0..) {
                let depth = depth_inside(mesh.corners(triangle).map(|at| placement.transform_point3(at.into())), ray);
                assert!(depth.abs() < 1e-2 || found.contains(&number) == (depth > 0.0));
            }
        }
        assert!(found.concat().len() > 50);
    }

    #[test]
    fn triangles_that_are_all_alike_or_not_numbers_do_no_harm() {
        let down = [Ray::new(Vec3A::new(0.2, 0.2, 1.0), Vec3A::NEG_Z)];
        let alike = std::iter::repeat_n([Vec3::ZERO, Vec3::X, Vec3::Y], 100_000);
        let mesh = soup(alike.chain([[Vec3::NAN, Vec3::X, Vec3::INFINITY]]));
        assert_eq!(all_hits(&mesh, DAffine3::IDENTITY, &down)[0].len(), 100_000);
        assert!(all_hits(&Mesh::default(), DAffine3::IDENTITY, &down)[0].is_empty());
    }
}
