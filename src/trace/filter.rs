//! The denoiser: an edge-avoiding à-trous filter (Dammertz and others, 2010).
//!
//! Each level mixes a texel with two others along each axis, twice as far away as in the level before. Together they
//! make a tent that cancels the sampler's tiles. It narrows where it is told to, so that sharp things stay so.

use bytemuck::Pod;

use super::gbuffer::Point;
use super::sampler::TILE_LEVELS;
use crate::parallel;

/// On a slanting surface, how far the radius counts in the world and not in the picture. A kernel that is round in the
/// picture smears a floor's shadows, and one that is round in the world is too flat to remove their noise.
const FORESHORTENING: f32 = 0.4;

/// Sums over a texel's paths. They are nothing but floats, which are mixed one by one.
pub trait Signal: Pod + Default + Send + Sync {
    /// One over the radius, in texels, within which it is known to change little.
    fn sharpness(&self) -> f32 {
        f32::INFINITY
    }

    fn is_finite(&self) -> bool {
        bytemuck::cast_slice::<Self, f32>(std::slice::from_ref(self)).iter().all(|number| number.is_finite())
    }

    #[inline]
    fn add(&mut self, other: &Self, weight: f32) {
        let own: &mut [f32] = bytemuck::cast_slice_mut(std::slice::from_mut(self));
        for (own, other) in own.iter_mut().zip(bytemuck::cast_slice::<Self, f32>(std::slice::from_ref(other))) {
            *own += other * weight;
        }
    }
}

/// Some of the points that the camera sees, and the way from each to its neighbours.
pub struct Neighbourhood<'a> {
    pub points: Vec<&'a Point>,
    pub size: [u32; 2],
    /// For each texel, the number of its point, from 1.
    numbers: Vec<u32>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(points: impl Iterator<Item = &'a Point>, size: [u32; 2]) -> Self {
        let points: Vec<&Point> = points.collect();
        let mut numbers = vec![0; size[0] as usize * size[1] as usize];
        for (point, number) in points.iter().zip(1..) {
            numbers[(point.texel[1] * size[0] + point.texel[0]) as usize] = number;
        }
        Self { points, size, numbers }
    }

    /// The index of the point that lies `offset` texels from this one along an axis.
    #[inline]
    fn neighbour(&self, point: &Point, axis: usize, offset: i32) -> Option<usize> {
        let mut texel = point.texel;
        texel[axis] = texel[axis].checked_add_signed(offset).filter(|&moved| moved < self.size[axis])?;
        (self.numbers[(texel[1] * self.size[0] + texel[0]) as usize] as usize).checked_sub(1)
    }

    /// From 0 to 1: how much of the point's surroundings the filter can mix with it.
    pub fn support(&self, point: &Point) -> f32 {
        let mut sum = 0.0;
        for (axis, offset) in [(0, -2), (0, 2), (1, -2), (1, 2)] {
            sum += self.neighbour(point, axis, offset).map_or(0.0, |other| likeness(point, self.points[other]));
        }
        sum / 4.0
    }

    /// `values` has one for each point, and `least_radii` the texels that it is blurred over however sharp its signal is.
    /// `kinship` takes two indices, and says from 0 to 1 how much else those points have in common.
    pub fn filter<T: Signal>(
        &self,
        values: Vec<T>,
        least_radii: &[f32],
        kinship: impl Fn(usize, usize) -> f32 + Sync,
    ) -> Vec<T> {
        // Each mean carries the weight of the texels in it. That makes the kernel at an edge half a tent.
        // One NaN, from a degenerate triangle or an overflow, would spread over the whole kernel.
        let first_mean = |value: T| if value.is_finite() { (value, 1.0) } else { (T::default(), 1e-6) };
        let mut means: Vec<(T, f32)> = values.into_iter().map(first_mean).collect();
        let mut next = vec![(T::default(), 0.0); means.len()];
        for stride in (0..TILE_LEVELS).map(|level| 1 << level) {
            for axis in 0..2 {
                parallel::update(&mut next, |index, mixed| {
                    let (point, (own, own_weight)) = (self.points[index], &means[index]);
                    let mut taps = [(own, *own_weight), (own, 0.0), (own, 0.0)];
                    for (tap, offset) in taps[1..].iter_mut().zip([-stride, stride]) {
                        let Some(other) = self.neighbour(point, axis, offset) else { continue };
                        let (mean, weight) = &means[other];
                        let (least_radius, sharpness) = (least_radii[index], own.sharpness().max(mean.sharpness()));
                        let nearness = nearness(point, self.points[other], stride as f32, least_radius, sharpness);
                        *tap = (mean, 0.5 * weight * nearness * kinship(index, other));
                    }
                    *mixed = weighted_mean(taps);
                });
                std::mem::swap(&mut means, &mut next);
            }
        }
        means.into_iter().map(|(mean, _)| mean).collect()
    }
}

/// 1 if `other`, which is `stride` texels away, is on the same smooth surface and within the radius.
#[inline]
fn nearness(point: &Point, other: &Point, stride: f32, least_radius: f32, sharpness: f32) -> f32 {
    let in_world = other.position.distance(point.position) / point.width;
    let within_least = least_radius / (stride + FORESHORTENING * (in_world - stride)) - 1.0;
    within_least.max(2.0 - 2.0 * in_world * sharpness).clamp(0.0, 1.0) * likeness(point, other)
}

/// 1 for two points on one smooth surface. It falls to 0 across a step or a crease.
#[inline]
fn likeness(a: &Point, b: &Point) -> f32 {
    // This is 0 on a sphere as well as on a plane.
    let step = 0.5 * (b.position - a.position).dot(a.normal + b.normal).abs() / a.width;
    (1.5 - step).clamp(0.0, 1.0) * (1.1 - 3.0 * a.normal.distance_squared(b.normal)).clamp(0.0, 1.0)
}

/// Also gives the sum of the weights.
#[inline]
fn weighted_mean<T: Signal>(taps: [(&T, f32); 3]) -> (T, f32) {
    let (mut mean, total) = (T::default(), taps[0].1 + taps[1].1 + taps[2].1);
    for (value, weight) in taps {
        mean.add(value, weight / total);
    }
    (mean, total)
}
