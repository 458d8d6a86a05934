//! An environment as light. All of it is worked out here, on the CPU, so it is the same on every driver.
//!
//! Small, very bright sources are taken out as `suns`, and drawn like lights. The rest is blurred for each roughness
//! into an `atlas`, and split into `cells`, each of which gets a small shadow map.

pub mod atlas;
mod cells;
pub mod dfg;
mod octahedral;
mod panorama;
mod quadtree;
mod suns;

pub use cells::Cell;
use panorama::Panorama;
pub use panorama::luminance;
use quadtree::Quadtree;
pub use suns::Sun;

use crate::texture::Surface;
use crate::texture::cube::EnvironmentMap;

/// Directions are in the environment's own space, and amounts are for an intensity of 1.
pub struct Ibl {
    pub suns: Vec<Sun>,
    tree: Quadtree,
}

impl Ibl {
    /// Also gives the atlas. With `linear`, texels that are not floats are decoded from sRGB.
    pub fn new(surroundings: EnvironmentMap, linear: bool) -> (Self, Surface) {
        let mut panorama = Panorama::new(surroundings, linear);
        let suns = suns::take_out(&mut panorama);
        let tree = Quadtree::new(&panorama);
        let atlas = atlas::build(&panorama, &tree);
        (Self { suns, tree }, atlas)
    }

    pub fn cells(&self, count: usize) -> Vec<Cell> {
        cells::split(&self.tree, count)
    }
}
