//! Finds the faces that a file gives twice, wound both ways, so that each side can have its own material.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::quality::FixedState;

/// A hash of each face, which depends on its winding but not on the corner that it starts from.
#[derive(Default)]
pub struct Twins(HashSet<u64>);

impl Twins {
    pub fn add(&mut self, positions: &[[f64; 3]], polygon: &[u32]) {
        self.0.insert(hash(positions, polygon.iter()));
    }

    pub fn has_reverse(&self, positions: &[[f64; 3]], polygon: &[u32]) -> bool {
        !self.0.is_empty() && self.0.contains(&hash(positions, polygon.iter().rev()))
    }
}

fn hash<'a>(positions: &[[f64; 3]], corners: impl Iterator<Item = &'a u32> + Clone) -> u64 {
    let points = corners.map(|&corner| positions.get(corner as usize).map(|point| point.map(|x| (x + 0.0).to_bits())));
    let edges = points.clone().zip(points.cycle().skip(1));
    edges.map(|edge| FixedState::default().hash_one(edge)).fold(0, u64::wrapping_add)
}
