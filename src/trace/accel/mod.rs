//! The acceleration structure: finds the triangles that a ray crosses. It knows nothing of materials.
//!
//! It has the usual two levels. A `TriangleBvh` is built once for some meshes and kept between pictures, and the
//! `InstanceBvh` of each picture places them.

mod bvh;
mod instances;
mod triangles;

pub use bvh::Stack;
pub use instances::{Instance, InstanceBvh};
pub use triangles::TriangleBvh;

use glam::Vec3A;

/// Distances along it count in lengths of `direction`.
#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3A,
    pub direction: Vec3A,
    pub start: f32,
    pub end: f32,
}

impl Ray {
    pub fn new(origin: Vec3A, direction: Vec3A) -> Self {
        Self { origin, direction, start: 0.0, end: f32::MAX }
    }
}

#[derive(Clone, Copy)]
pub struct Hit {
    pub distance: f32,
    /// The barycentric weights of the triangle's second and third corners.
    pub weights: [f32; 2],
    /// Which mesh, of all those in the structure.
    pub mesh: u32,
    pub triangle: u32,
    pub is_front: bool,
}

/// What a search does after it has been shown a hit. Hits come in no exact order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Continue,
    OnlyNearer,
    Stop,
}
