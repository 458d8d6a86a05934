//! Image-based lighting (IBL), by the split-sum approximation. It is all worked out on the CPU, so it is the same on
//! every driver.
//!
//! Small, very bright sources are extracted as `suns`, and drawn like lights. The rest is prefiltered for each
//! roughness into an `atlas`, which with the `dfg` table makes the split sum. Rays sample it by its
//! `distribution`.

pub mod atlas;
pub mod dfg;
mod distribution;
mod octahedral;
mod panorama;
mod quadtree;
mod suns;

pub use distribution::Distribution;
use panorama::Panorama;
pub use panorama::luminance;
use quadtree::Quadtree;
pub use suns::Sun;

use crate::texture::Surface;
use crate::texture::cube::EnvironmentMap;

/// Directions are in the environment's own space, and amounts are for an intensity of 1.
pub struct Ibl {
    pub suns: Vec<Sun>,
    pub distribution: Distribution,
}

impl Ibl {
    /// Also gives the atlas. With `linear`, texels that are not floats are decoded from sRGB.
    pub fn new(environment: EnvironmentMap, linear: bool) -> (Self, Surface) {
        let mut panorama = Panorama::new(environment, linear);
        let suns = suns::extract(&mut panorama);
        let tree = Quadtree::new(&panorama);
        let atlas = atlas::build(&panorama, &tree);
        (Self { suns, distribution: Distribution::new(&tree) }, atlas)
    }
}
