//! The fixed low-discrepancy samples, interleaved over the picture.
//!
//! Every tile of up to 16×16 texels has the same points, dealt out in Morton order (Ahmed and Wonka, 2020). So each smaller
//! square has an even share of them, and a filter as wide as a tile leaves no noise at all.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Vec2, Vec3A, Vec4};

use crate::ibl::Distribution;
use crate::parallel;

/// A tile's side is 2 to this power, at most.
pub const TILE_LEVELS: u32 = 4;

/// The numbers for one step of one path.
#[derive(Clone, Copy)]
pub struct Sample {
    pub matte: MatteSample,
    /// For a lobe or a disc: a number from 0 to 1, and a point of the unit circle.
    pub height: f32,
    pub circle: Vec2,
    /// Two more from 0 to 1: for passing through translucent surfaces, and for Russian roulette.
    pub alpha: f32,
    pub roulette: f32,
}

/// For a matte surface.
#[derive(Clone, Copy)]
pub enum MatteSample {
    /// A direction, and the sky's radiance (xyz) and density (w) there.
    TowardSky(Vec3A, Vec4),
    OnUnitSphere(Vec3A),
}

impl Sample {
    fn new(path: usize, step: usize, sky: Option<&Distribution>) -> Self {
        let [height, turn, alpha, roulette] = sobol_burley::sample_4d(path as u32, 0, step as u32);
        let [height, turn] = if step == 0 { stratified(path as u32) } else { [height, turn] };
        let circle = Vec2::from_angle(TAU * turn);
        let (sky, across) = (sky.filter(|_| height < 0.5), (2.0 * height).fract());
        let matte = match sky {
            Some(sky) => {
                let direction = sky.sample(Vec2::new(turn, across));
                MatteSample::TowardSky(direction.into(), sky.radiance_and_density(direction))
            }
            None => {
                let point = (circle * 2.0 * (across - across * across).sqrt()).extend(1.0 - 2.0 * across);
                MatteSample::OnUnitSphere(point.into())
            }
        };
        Self { matte, height, circle, alpha, roulette }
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
    /// With enough for a tile of this many `paths`, of this many `steps`.
    pub fn new(paths: usize, steps: usize, sky: Option<&Distribution>) -> Self {
        let of_step = |step| (0..paths).map(|path| Sample::new(path, step, sky)).collect();
        Self { steps: parallel::map(0..steps, of_step) }
    }

    #[inline]
    pub fn get(&self, path: usize, step: usize) -> &Sample {
        &self.steps[step][path]
    }
}

/// A texel may get paths in up to this many rounds.
pub const ROUNDS: usize = 4;

/// The numbers of a texel's paths in one round. `count` is a power of two.
///
/// Each round deals out points of its own, in another order at every level of the tile. So the first round alone is
/// stratified over each square of texels, and so are all the rounds together.
pub fn paths([x, y]: [u32; 2], tile_levels: u32, count: usize, round: usize) -> Range<usize> {
    let mut rank = round << (2 * tile_levels);
    for level in 0..tile_levels {
        let quadrant = (x >> level & 1 | (y >> level & 1) << 1) as usize;
        rank |= (quadrant ^ round) << (2 * level);
    }
    rank * count..(rank + 1) * count
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn any_square_of_texels_has_one_path_in_each_cell_after_one_round_and_after_all() {
        for (rounds, side) in [(1, 2), (1, 8), (ROUNDS, 1), (ROUNDS, 2), (ROUNDS, 4), (ROUNDS, 16)] {
            let cells_a_side = 2 * side * rounds.isqrt() as u32;
            let mut cells = BTreeSet::new();
            for (x, y) in (0..side * side).map(|texel| (3 * side + texel % side, side + texel / side)) {
                for path in (0..rounds).flat_map(|round| paths([x, y], TILE_LEVELS, 4, round)) {
                    cells.insert(stratified(path as u32).map(|along| (along * cells_a_side as f32) as u32));
                }
            }
            assert_eq!(cells.len() as u32, cells_a_side * cells_a_side, "{rounds} rounds of {side}x{side}");
        }
    }
}
