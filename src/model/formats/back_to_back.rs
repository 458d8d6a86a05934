//! Finds the faces that a file gives twice, wound both ways, so that each side can have its own material.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::quality::FixedState;
use glam::DVec3;

/// A hash of each face, which depends on its winding but not on the corner that it starts from.
#[derive(Default)]
pub struct FaceSet(HashSet<u64>);

impl FaceSet {
    pub fn add(&mut self, positions: &[DVec3], polygon: &[u32]) {
        self.0.insert(hash(positions, polygon.iter()));
    }

    pub fn has_reverse(&self, positions: &[DVec3], polygon: &[u32]) -> bool {
        !self.0.is_empty() && self.0.contains(&hash(positions, polygon.iter().rev()))
    }
}

fn hash<'a>(positions: &[DVec3], corners: impl Iterator<Item = &'a u32> + Clone) -> u64 {
    let points = corners.map(|&corner| (positions[corner as usize] + 0.0).to_array().map(f64::to_bits));
    let edges = points.clone().zip(points.cycle().skip(1));
    edges.map(|edge| FixedState::default().hash_one(edge)).fold(0, u64::wrapping_add)
}
