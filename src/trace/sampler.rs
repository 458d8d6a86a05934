//! The fixed low-discrepancy samples, interleaved over the picture.
//!
//! Every tile of 16×16 texels has the same points, dealt out in Morton order (Ahmed and Wonka, 2020). So each smaller
//! square has an even share of them, and a filter as wide as a tile leaves no noise at all.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Vec2, Vec3A};

use crate::ibl::Distribution;
use crate::parallel;

/// A tile's side is 2 to this power.
pub const TILE_LEVELS: u32 = 4;
const TILE_TEXELS: usize = 1 << (2 * TILE_LEVELS);

/// The numbers for one step of one path.
#[derive(Clone, Copy)]
pub struct Sample {
    /// For a matte surface: toward the sky's light if `follows_sky`, and otherwise a point of the unit sphere.
    pub direction: Vec3A,
    pub follows_sky: bool,
    /// For a lobe or a disc: a number from 0 to 1, and a point of the unit circle.
    pub height: f32,
    pub circle: Vec2,
    /// Two more from 0 to 1: for passing through translucent surfaces, and for Russian roulette.
    pub alpha: f32,
    pub roulette: f32,
}

impl Sample {
    fn new(path: usize, step: usize, sky: Option<&Distribution>) -> Self {
        let [height, turn, alpha, roulette] = sobol_burley::sample_4d(path as u32, 0, step as u32);
        let [height, turn] = if step == 0 { stratified(path as u32) } else { [height, turn] };
        let circle = Vec2::from_angle(TAU * turn);
        let (sky, across) = (sky.filter(|_| height < 0.5), (2.0 * height).fract());
        let direction = match sky {
            Some(sky) => sky.sample(Vec2::new(turn, across)),
            None => (circle * 2.0 * (across - across * across).sqrt()).extend(1.0 - 2.0 * across),
        };
        Self { direction: direction.into(), follows_sky: sky.is_some(), height, circle, alpha, roulette }
    }
}

/// An Owen-scrambled point whose cell of the unit square depends only on the low bits of its number. So the paths of any
/// 2×2, 4×4 or 8×8 texels have one point in each cell, where Sobol's points need the square to be aligned in the tile.
/// Only one step can use these, because two would be correlated.
fn stratified(path: u32) -> [f32; 2] {
    let bits = sobol_burley::parts::owen_scramble_rev(path, 0x68bc_21eb);
    let mut point = [0.0; 2];
    for bit in 0..32 {
        point[bit % 2] += (bits >> bit & 1) as f32 / (2 << (bit / 2)) as f32;
    }
    point
}

pub struct Sampler {
    /// For each step, the sample of each path.
    steps: Vec<Vec<Sample>>,
}

impl Sampler {
    /// With enough for `most_paths` in each texel, of this many steps.
    pub fn new(most_paths: usize, steps: usize, sky: Option<&Distribution>) -> Self {
        let of_step = |step| (0..TILE_TEXELS * most_paths).map(|path| Sample::new(path, step, sky)).collect();
        Self { steps: parallel::map(0..steps, of_step) }
    }

    #[inline]
    pub fn get(&self, path: usize, step: usize) -> &Sample {
        &self.steps[step][path]
    }
}

/// The numbers of a texel's paths. `count` is a power of two.
pub fn paths([x, y]: [u32; 2], count: usize) -> Range<usize> {
    let mut rank = 0;
    for level in 0..TILE_LEVELS {
        rank |= (x >> level & 1 | (y >> level & 1) << 1) << (2 * level);
    }
    rank as usize * count..(rank as usize + 1) * count
}
