//! The environment's shadows on the shadow catchers. These are flat and show nothing else, so they have a grid of their own,
//! which may be coarser than the objects', and one number in each texel.

use glam::{FloatExt, UVec2, Vec2};

use super::gbuffer::Point;
use super::job::{Job, Rows};
use super::neighbourhood::Neighbourhood;
use crate::ibl::luminance;
use crate::parallel;

/// The value of a texel that objects hide, until it is filled in.
const HIDDEN: f32 = -1.0;
/// So many texels into what is hidden take the light beside them.
const DILATION: usize = 2;
/// The middles of a texel's quarters.
const QUARTERS: [Vec2; 4] =
    [Vec2::new(0.25, 0.25), Vec2::new(0.75, 0.25), Vec2::new(0.25, 0.75), Vec2::new(0.75, 0.75)];

/// For `shaders/catcher.frag`.
pub struct CaughtLight {
    pub size: [u32; 2],
    /// The share of the environment's light that arrives, from the bottom row up.
    pub shares: Vec<f32>,
}

impl CaughtLight {
    /// With no shadows.
    pub fn open(size: [u32; 2]) -> Self {
        Self { size, shares: vec![1.0; size[0] as usize * size[1] as usize] }
    }
}

/// `opaque` has the points of the objects that hide what is behind them.
pub fn trace(job: &Job<'_>, opaque: &Neighbourhood<'_>) -> CaughtLight {
    let CaughtLight { size, mut shares } = CaughtLight::open(job.budget.size);
    let width = size[0];
    let index = |point: &Point| (point.texel[1] * width + point.texel[0]) as usize;
    let points: Rows = parallel::map(shares.chunks_mut(width as usize).zip(0..), |(row, y)| look(job, opaque, y, row));
    let chosen = job.select(&points, |_| true);

    for (point, sums) in job.irradiance(&chosen) {
        let open = luminance(sums.open);
        shares[index(point)] = if open > 0.0 { (luminance(sums.arriving) / open).min(1.0) } else { 1.0 };
    }
    if let Some(sky) = job.world.sky.filter(|_| !job.world.suns().is_empty()) {
        for (point, shadows) in chosen.points.iter().zip(job.sun_shadows(&chosen)) {
            let share = &mut shares[index(point)];
            // With the shadows, and without.
            let mut light = Vec2::new(*share, 1.0) * (luminance(sky.diffuse(point.normal.into()).into()) + 1e-20);
            for (sun, visibility) in job.world.suns().iter().zip(shadows.visibility.to_array()) {
                let cosine = sun.seen_from(point.position.into()).0.dot(point.normal.into()).max(0.0);
                light += Vec2::new(visibility, 1.0) * luminance(sun.color.into()) * cosine;
            }
            *share = light.x / light.y;
        }
    }
    for _ in 0..DILATION {
        shares = dilated(&shares, width as usize);
    }
    shares.chunks_mut(width as usize).for_each(bridge_hidden);
    CaughtLight { size, shares }
}

/// Each hidden texel takes the mean of those round it that are not. A pixel at an object's edge shows a little of it.
fn dilated(shares: &[f32], width: usize) -> Vec<f32> {
    let mut dilated = shares.to_vec();
    for (index, share) in dilated.iter_mut().enumerate().filter(|(_, share)| **share == HIDDEN) {
        let (x, y) = (index % width, index / width);
        let (mut sum, mut count) = (0.0, 0);
        for row in y.saturating_sub(1)..(y + 2).min(shares.len() / width) {
            let beside = &shares[row * width..][x.saturating_sub(1)..(x + 2).min(width)];
            for other in beside.iter().filter(|&&other| other != HIDDEN) {
                (sum, count) = (sum + other, count + 1);
            }
        }
        if count > 0 {
            *share = sum / count as f32;
        }
    }
    dilated
}

/// Interpolates across each hidden stretch of a row, for the cracks that the camera's rays missed altogether.
fn bridge_hidden(row: &mut [f32]) {
    let mut searched = 0;
    while let Some(start) = (searched..row.len()).find(|&x| row[x] == HIDDEN) {
        let end = (start..row.len()).find(|&x| row[x] != HIDDEN).unwrap_or(row.len());
        let (left, right) = (row[..start].last().copied(), row.get(end).copied());
        let (left, right) = (left.or(right).unwrap_or(1.0), right.or(left).unwrap_or(1.0));
        for (share, step) in row[start..end].iter_mut().zip(1..) {
            *share = left.lerp(right, step as f32 / (end - start + 1) as f32);
        }
        searched = end;
    }
}

/// The points of one row. It marks the texels that are hidden in `shares`.
///
/// A texel that is partly hidden has its point in the part that shows, because the rest may lie inside an object.
fn look(job: &Job<'_>, opaque: &Neighbourhood<'_>, y: u32, shares: &mut [f32]) -> Vec<Point> {
    let scale = UVec2::from(opaque.size).as_vec2() / UVec2::from(job.budget.size).as_vec2();
    let (mut tracer, mut points) = (job.tracer(), Vec::with_capacity(shares.len()));
    for (share, x) in shares.iter_mut().zip(0..) {
        let corner = UVec2::new(x, y).as_vec2();
        let Some(middle) = tracer.look_at_catcher(&job.camera, [x, y], corner + 0.5) else { continue };
        let (mut sum, mut count) = (Vec2::ZERO, 0);
        for quarter in QUARTERS {
            let texel = ((corner + quarter) * scale).as_ivec2();
            // An object under the catcher does not hide it. One that lies flat on it does, so there is a texel's margin.
            let is_above = |object: &Point| (object.position - middle.position).dot(middle.face_normal) > -middle.width;
            if !opaque.point_at(texel.x, texel.y).is_some_and(is_above) {
                (sum, count) = (sum + quarter, count + 1);
            }
        }
        match count {
            0 => *share = HIDDEN,
            4 => points.push(middle),
            _ => points.extend(tracer.look_at_catcher(&job.camera, [x, y], corner + sum / count as f32)),
        }
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hidden_stretch_goes_evenly_from_the_light_on_its_left_to_that_on_its_right() {
        let mut row = [HIDDEN, 0.25, HIDDEN, HIDDEN, 1.0, HIDDEN];
        bridge_hidden(&mut row);
        assert_eq!(row, [0.25, 0.25, 0.5, 0.75, 1.0, 1.0]);
    }
}
