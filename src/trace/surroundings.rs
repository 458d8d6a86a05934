//! A signal's mean over the surroundings of each texel. It is smooth and free of noise, so decisions that are based on it
//! leave no blotches and do not flicker.

use glam::{UVec2, Vec2};

use super::filter::Signal;
use super::neighbourhood::Neighbourhood;
use crate::parallel;

/// For each point, what `measure` makes of the mean of the `values` round it.
pub fn measure<T: Signal>(chosen: &Neighbourhood<'_>, values: &[T], measure: impl Fn(&T) -> f32) -> Vec<f32> {
    // Two by two blocks make one of the sampler's tiles. There is a border of empty blocks.
    let level = chosen.tile_levels - 1;
    let [columns, rows] = chosen.size.map(|side| side.div_ceil(1 << level) as usize + 2);
    let mut blocks = vec![(T::default(), 0.0_f32); columns * rows];
    for (point, value) in chosen.points.iter().zip(values) {
        let block = (UVec2::from(point.texel) >> level) + 1;
        let (sum, count) = &mut blocks[block.y as usize * columns + block.x as usize];
        sum.add(value, 1.0);
        *count += 1.0;
    }

    // At the upper right corner of each block.
    let mut corners = Vec::with_capacity(blocks.len());
    for block in 0..blocks.len() - columns - 1 {
        let around = [0, 1, columns, columns + 1].map(|offset| &blocks[block + offset]);
        let count: f32 = around.iter().map(|(_, count)| count).sum();
        let mut mean = T::default();
        for (sum, _) in around {
            mean.add(sum, 1.0 / count.max(1.0));
        }
        corners.push(measure(&mean));
    }

    parallel::from_fn(values.len(), |index| {
        let point = chosen.points[index];
        let block = UVec2::from(point.texel) >> level;
        let Vec2 { x, y } = point.centre() / (1 << level) as f32 - block.as_vec2();
        let along = |left: usize| corners[left] * (1.0 - x) + corners[left + 1] * x;
        let first = block.y as usize * columns + block.x as usize;
        along(first) * (1.0 - y) + along(first + columns) * y
    })
}
