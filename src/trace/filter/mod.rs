//! The denoiser: an edge-avoiding à-trous filter (Dammertz and others, 2010).
//!
//! Each level mixes a texel with two others along each axis, twice as far away as in the level before. Together they
//! make a tent that cancels the sampler's tiles. It narrows where it is told to, so that sharp things stay so.

mod block;
mod signal;

use std::ops::Range;

use block::{BORDER, Block, INNER};
use glam::Vec4;
pub use signal::{Kinship, OnlyGeometry, Signal};

use super::gbuffer::Point;
use super::neighbourhood::Neighbourhood;
use crate::parallel;

/// `values` has one for each point, and `least_radii` the texels that it is blurred over however sharp its signal is.
pub fn apply<T: Signal, const N: usize, K: Kinship<N>>(
    chosen: &Neighbourhood<'_>,
    values: &mut [T],
    least_radii: &[f32],
    kinship: &K,
) {
    let [across, up] = chosen.size.map(|side| (0..side as i32).step_by(INNER));
    let corners = Vec::from_iter(up.flat_map(|y| across.clone().map(move |x| [x, y])));
    let results = parallel::map(&corners, |&corner| {
        let needs_no_filter = |indices: Range<usize>| values[indices].iter().all(T::needs_no_filter);
        if rows(chosen, corner, 0).next().is_none() || rows(chosen, corner, BORDER).all(needs_no_filter) {
            return None;
        }
        let mut block = Block::new(corner);
        for indices in rows(chosen, corner, BORDER) {
            for index in indices {
                block.insert(chosen.points[index], least_radii[index], kinship.features(index), &values[index]);
            }
        }
        block.filter::<K>(chosen.tile_levels);
        let mut filtered = Vec::with_capacity(INNER * INNER);
        for indices in rows(chosen, corner, 0) {
            filtered.extend(chosen.points[indices].iter().map(|point| block.value(point)));
        }
        Some(filtered)
    });
    for (corner, filtered) in corners.into_iter().zip(results) {
        let Some(mut rest) = filtered.as_deref() else { continue };
        for indices in rows(chosen, corner, 0) {
            let (row, later) = rest.split_at(indices.len());
            values[indices].copy_from_slice(row);
            rest = later;
        }
    }
}

/// Whether the filter can mix a point with at least half of its surroundings.
pub fn has_support(chosen: &Neighbourhood<'_>, point: &Point) -> bool {
    let [x, y] = point.texel.map(|along| along as i32);
    let (mut others, mut is_there) = ([point; 4], Vec4::ZERO);
    for (lane, (x, y)) in [(x - 2, y), (x + 2, y), (x, y - 2), (x, y + 2)].into_iter().enumerate() {
        if let Some(other) = chosen.point_at(x, y) {
            (others[lane], is_there[lane]) = (other, 1.0);
        }
    }
    block::likeness_to_each(point, others).dot(is_there) >= 2.0
}

/// The indices of the points in the block whose inner part starts at `corner`, and in a margin round that, for each row
/// that has any.
fn rows(chosen: &Neighbourhood<'_>, [x, y]: [i32; 2], margin: usize) -> impl Iterator<Item = Range<usize>> {
    let (low, high) = (-(margin as i32), (INNER + margin) as i32);
    (y + low..y + high).map(move |row| chosen.indices(x + low..x + high, row)).filter(|indices| !indices.is_empty())
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::trace::accel::Hit;
    use crate::trace::diffuse::Irradiance;

    /// Across several blocks, with a step in depth between two columns.
    const SIZE: [u32; 2] = [300, 170];
    const STEP_AT: u32 = 200;

    fn point(x: u32, y: u32) -> Point {
        let hit = Hit { distance: 1.0, weights: [0.0; 2], mesh: 0, triangle: 0, is_front: true };
        let position = Vec3::new(x as f32, y as f32, if x < STEP_AT { 0.0 } else { 50.0 });
        // As on a coarse mesh.
        let (normal, face_normal) = (Vec3::new(0.6, 0.0, 0.8), Vec3::Z);
        Point {
            position,
            normal,
            face_normal,
            texel: [x, y],
            width: 1.0,
            hit,
            metallic: 0.0,
            roughness: 1.0,
            albedo: 1.0,
        }
    }

    /// Row by row.
    fn filtered(light: impl Fn(u32, u32) -> f32) -> Vec<f32> {
        let rows = Vec::from_iter((0..SIZE[1]).map(|y| Vec::from_iter((0..SIZE[0]).map(|x| point(x, y)))));
        let chosen = Neighbourhood::new(&rows, SIZE, 4, |_| true);
        let mut values = vec![Irradiance::default(); chosen.points.len()];
        for (value, point) in values.iter_mut().zip(&chosen.points) {
            value.arriving = Vec3::splat(light(point.texel[0], point.texel[1]));
        }
        apply(&chosen, &mut values, &vec![32.0; chosen.points.len()], &OnlyGeometry);
        values.iter().map(|value| value.arriving.x).collect()
    }

    #[test]
    fn one_bright_texel_becomes_a_tent_across_the_corner_of_four_blocks() {
        let tent = |from_middle: u32| 16_u32.saturating_sub(from_middle) as f32 / 256.0;
        for (light, index) in filtered(|x, y| f32::from([x, y] == [127, 120])).into_iter().zip(0..) {
            let (x, y) = (index % SIZE[0], index / SIZE[0]);
            assert!((light - tent(x.abs_diff(127)) * tent(y.abs_diff(120))).abs() < 1e-7, "{light} at {x}, {y}");
        }
    }

    #[test]
    fn nothing_crosses_a_step_and_a_nan_does_not_spread() {
        let light = |x: u32, y: u32| if [x, y] == [5, 5] { f32::NAN } else { f32::from(x < STEP_AT) };
        for (light, index) in filtered(light).into_iter().zip(0..) {
            assert!((light - f32::from(index % SIZE[0] < STEP_AT)).abs() < 1e-4, "{light} at {index}");
        }
    }
}
