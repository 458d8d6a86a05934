//! The denoiser: an edge-avoiding à-trous filter (Dammertz and others, 2010).
//!
//! Each level mixes a texel with two others along each axis, twice as far away as in the level before. Together they
//! make a tent that cancels the sampler's tiles. It narrows where it is told to, so that sharp things stay so.
//!
//! It works on one block of the picture at a time, which stays in the CPU's cache. Each number of the block's texels has a
//! plane of its own, so that four texels are weighed at once.

use std::ops::Range;

use bytemuck::Pod;
use glam::Vec4;

use super::gbuffer::Point;
use super::neighbourhood::Neighbourhood;
use super::sampler::TILE_LEVELS;
use crate::parallel;
use crate::simd::{dot, saturate, subtract, transpose};

/// On a slanting surface, how far the radius counts in the world and not in the picture. A kernel that is round in the
/// picture smears a floor's shadows, and one that is round in the world is too flat to remove their noise.
const FORESHORTENING: f32 = 0.4;

/// The side of the part of a block that it gives results for.
const INNER: usize = 128;
/// The texels round that, which all the levels together reach into.
const BORDER: usize = 1 << TILE_LEVELS;
const SIDE: usize = INNER + 2 * BORDER;
/// The rest keeps the same texel of different planes from competing for one set of the cache.
const PLANE_LENGTH: usize = SIDE * SIDE + 16;

/// Sums over a texel's paths. They are nothing but floats, which are mixed one by one.
pub trait Signal: Pod + Default + Send + Sync {
    /// How many of those, from the first, are still needed after filtering.
    const FILTERED: usize = size_of::<Self>() / 4;
    /// Which of them is one over the radius, in texels, within which the signal is known to change little.
    const SHARPNESS: Option<usize> = None;

    #[inline]
    fn floats(&self) -> &[f32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline]
    fn floats_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    #[inline]
    fn add(&mut self, other: &Self, weight: f32) {
        for (own, other) in self.floats_mut().iter_mut().zip(other.floats()) {
            *own += other * weight;
        }
    }
}

/// What two points must have in common to be mixed, besides lying on one smooth surface.
pub trait Kinship<const N: usize>: Sync {
    /// The numbers that tell, for the point at an index.
    fn features(&self, index: usize) -> [f32; N];
    /// From 0 to 1, for four pairs of points at once.
    fn between(a: [Vec4; N], b: [Vec4; N]) -> Vec4;
}

pub struct OnlyGeometry;

impl Kinship<0> for OnlyGeometry {
    fn features(&self, _: usize) -> [f32; 0] {
        []
    }

    #[inline]
    fn between(_: [Vec4; 0], _: [Vec4; 0]) -> Vec4 {
        Vec4::ONE
    }
}

/// `values` has one for each point, and `least_radii` the texels that it is blurred over however sharp its signal is.
pub fn apply<T: Signal, const N: usize, K: Kinship<N>>(
    chosen: &Neighbourhood<'_>,
    values: &mut [T],
    least_radii: &[f32],
    kinship: &K,
) {
    let [across, up] = chosen.size.map(|side| (0..side as i32).step_by(INNER));
    let corners = up.flat_map(|y| across.clone().map(move |x| [x, y]));
    let blocks = parallel::map(corners, |corner| {
        let is_blank = |(_, index): (usize, usize)| values[index].floats().iter().all(|&number| number == 0.0);
        if texels(chosen, corner, 0).next().is_none() || texels(chosen, corner, BORDER).all(is_blank) {
            return Vec::new();
        }
        let mut block = Block::<N>::new(T::FILTERED, T::SHARPNESS);
        for (texel, index) in texels(chosen, corner, BORDER) {
            block.set_guide(texel, chosen.points[index], least_radii[index], kinship.features(index));
            block.set_value(texel, &values[index].floats()[..T::FILTERED]);
        }
        block.filter::<K>();
        texels(chosen, corner, 0).map(|(texel, index)| (index, block.value(texel))).collect()
    });
    for (index, value) in blocks.into_iter().flatten() {
        values[index] = value;
    }
}

/// From 0 to 1: how much of a point's surroundings the filter can mix with it.
pub fn support(chosen: &Neighbourhood<'_>, point: &Point) -> f32 {
    let [x, y] = point.texel.map(|along| along as i32);
    let around = [(x - 2, y), (x + 2, y), (x, y - 2), (x, y + 2)].map(|(x, y)| chosen.index_at(x, y));
    let is_there = Vec4::from(around.map(|index| f32::from(index.is_some())));
    let others = around.map(|index| index.map_or(point, |index| chosen.points[index]));
    likeness(&Guides::of([point; 4]), &Guides::of(others)).dot(is_there) / 4.0
}

/// The points of the block whose inner part starts at `corner`, and of a margin round that. Each is given as its place in
/// the block's planes, and its index.
fn texels(chosen: &Neighbourhood<'_>, corner: [i32; 2], margin: usize) -> impl Iterator<Item = (usize, usize)> {
    let [left, bottom] = corner.map(|along| along - BORDER as i32);
    let in_row = move |y: usize| {
        within(margin).filter_map(move |x| Some((y * SIDE + x, chosen.index_at(left + x as i32, bottom + y as i32)?)))
    };
    within(margin).flat_map(in_row)
}

/// The rows or the columns of a block's inner part, and of a margin round it.
fn within(margin: usize) -> Range<usize> {
    BORDER - margin..BORDER + INNER + margin
}

/// One number for each texel of a block, row by row.
struct Plane(Box<[f32; PLANE_LENGTH]>);

impl Plane {
    fn new() -> Self {
        Self(vec![0.0; PLANE_LENGTH].try_into().expect("it has that length"))
    }

    #[inline]
    fn four(&self, texel: usize) -> Vec4 {
        Vec4::from_slice(&self.0[texel..texel + 4])
    }

    #[inline]
    fn set_four(&mut self, texel: usize, values: Vec4) {
        values.write_to_slice(&mut self.0[texel..texel + 4]);
    }
}

/// Where a block has no point, all its numbers are 0.
struct Block<const N: usize> {
    position: [Plane; 3],
    normal: [Plane; 3],
    inverse_width: Plane,
    least_radius: Plane,
    features: [Plane; N],
    /// The signal's means so far, and the weight of the texels in each. That makes the kernel at an edge half a tent.
    channels: Vec<Plane>,
    weight: Plane,
    sharpness_channel: Option<usize>,
    /// For each row, the columns from its first point to its last.
    spans: [Range<usize>; SIDE],
}

impl<const N: usize> Block<N> {
    fn new(channels: usize, sharpness_channel: Option<usize>) -> Self {
        Self {
            position: std::array::from_fn(|_| Plane::new()),
            normal: std::array::from_fn(|_| Plane::new()),
            inverse_width: Plane::new(),
            least_radius: Plane::new(),
            features: std::array::from_fn(|_| Plane::new()),
            channels: (0..channels).map(|_| Plane::new()).collect(),
            weight: Plane::new(),
            sharpness_channel,
            spans: std::array::from_fn(|_| 0..0),
        }
    }

    /// The texels of a row come from left to right.
    #[inline]
    fn set_guide(&mut self, texel: usize, point: &Point, least_radius: f32, features: [f32; N]) {
        for axis in 0..3 {
            self.position[axis].0[texel] = point.position[axis];
            self.normal[axis].0[texel] = point.normal[axis];
        }
        self.inverse_width.0[texel] = point.width.recip();
        self.least_radius.0[texel] = least_radius;
        for (plane, feature) in self.features.iter_mut().zip(features) {
            plane.0[texel] = feature;
        }
        let (span, column) = (&mut self.spans[texel / SIDE], texel % SIDE);
        *span = if span.end == 0 { column } else { span.start }..column + 1;
    }

    #[inline]
    fn set_value(&mut self, texel: usize, floats: &[f32]) {
        // One NaN, from a degenerate triangle or an overflow, would spread over the whole kernel.
        if !floats.iter().sum::<f32>().is_finite() {
            self.weight.0[texel] = 1e-6;
            return;
        }
        self.weight.0[texel] = 1.0;
        for (plane, &number) in self.channels.iter_mut().zip(floats) {
            plane.0[texel] = number;
        }
    }

    #[inline]
    fn value<T: Signal>(&self, texel: usize) -> T {
        let mut value = T::default();
        for (number, plane) in value.floats_mut().iter_mut().zip(&self.channels) {
            *number = plane.0[texel];
        }
        value
    }

    fn filter<K: Kinship<N>>(&mut self) {
        let is_used = Vec::from_iter(self.channels.iter().map(|plane| plane.0.iter().any(|&number| number != 0.0)));
        let (mut shares, mut spare) = (std::array::from_fn(|_| Plane::new()), Plane::new());
        let mut next_weight = Plane::new();
        for stride in (0..TILE_LEVELS).map(|level| 1 << level) {
            // How far the later levels reach, and so how much of the border is still needed.
            let margin = BORDER - 2 * stride;
            for (step, rows) in [(stride, within(margin + stride)), (stride * SIDE, within(margin))] {
                let groups = self.groups_of_four(rows, within(margin));
                for &texel in &groups {
                    let taps = self.taps::<K>(texel, step, stride as f32);
                    let total = taps[0] + taps[1] + taps[2];
                    next_weight.set_four(texel, total);
                    let scale = total.max(Vec4::splat(1e-20)).recip();
                    shares
                        .iter_mut()
                        .zip(taps)
                        .for_each(|(plane, tap): (&mut Plane, _)| plane.set_four(texel, tap * scale));
                }
                std::mem::swap(&mut self.weight, &mut next_weight);
                for (channel, _) in self.channels.iter_mut().zip(&is_used).filter(|(_, is_used)| **is_used) {
                    mix(channel, &shares, step, &groups, &mut spare);
                    std::mem::swap(channel, &mut spare);
                }
            }
        }
    }

    /// The first texel of each, to cover the points in some rows and columns.
    fn groups_of_four(&self, rows: Range<usize>, columns: Range<usize>) -> Vec<usize> {
        let mut groups = Vec::with_capacity(SIDE * SIDE / 4);
        for row in rows {
            let (start, end) = (self.spans[row].start.max(columns.start), self.spans[row].end.min(columns.end));
            groups.extend((start / 4..end.div_ceil(4)).map(|group| row * SIDE + 4 * group));
        }
        groups
    }

    /// For four texels, the weights of the texels `step` places before them, of their own, and of those after them.
    #[inline]
    fn taps<K: Kinship<N>>(&self, texel: usize, step: usize, stride: f32) -> [Vec4; 3] {
        let (before, after) = (self.tap::<K>(texel, texel - step, stride), self.tap::<K>(texel, texel + step, stride));
        [before, self.weight.four(texel), after]
    }

    /// The weight of `other`, which is `stride` texels away. It is full on the same smooth surface and within the radius.
    #[inline(always)]
    fn tap<K: Kinship<N>>(&self, texel: usize, other: usize, stride: f32) -> Vec4 {
        let (own, theirs) = (self.guides(texel), self.guides(other));
        let apart = subtract(theirs.position, own.position);
        let in_world = dot(apart, apart).sqrt() * own.inverse_width;
        let mut within_radius = self.least_radius.four(texel) / (stride + FORESHORTENING * (in_world - stride)) - 1.0;
        if let Some(channel) = self.sharpness_channel {
            let sharpness = self.channels[channel].four(texel).max(self.channels[channel].four(other));
            within_radius = within_radius.max(2.0 - 2.0 * in_world * sharpness);
        }
        let kinship = K::between(four_of_each(&self.features, texel), four_of_each(&self.features, other));
        0.5 * self.weight.four(other) * saturate(within_radius) * likeness(&own, &theirs) * kinship
    }

    #[inline]
    fn guides(&self, texel: usize) -> Guides {
        Guides {
            position: four_of_each(&self.position, texel),
            normal: four_of_each(&self.normal, texel),
            inverse_width: self.inverse_width.four(texel),
        }
    }
}

/// Mixes each texel of `groups` with those `step` places before and after it, by their `shares`.
fn mix(channel: &Plane, shares: &[Plane; 3], step: usize, groups: &[usize], mixed: &mut Plane) {
    for &texel in groups {
        let [before, own, after] = four_of_each(shares, texel);
        let neighbours = before * channel.four(texel - step) + after * channel.four(texel + step);
        mixed.set_four(texel, own * channel.four(texel) + neighbours);
    }
}

#[inline]
fn four_of_each<const N: usize>(planes: &[Plane; N], texel: usize) -> [Vec4; N] {
    let mut values = [Vec4::ZERO; N];
    for (value, plane) in values.iter_mut().zip(planes) {
        *value = plane.four(texel);
    }
    values
}

/// Where four points lie, with each of their numbers side by side.
struct Guides {
    position: [Vec4; 3],
    normal: [Vec4; 3],
    inverse_width: Vec4,
}

impl Guides {
    #[inline]
    fn of(points: [&Point; 4]) -> Self {
        Self {
            position: transpose(points.map(|point| point.position.into())),
            normal: transpose(points.map(|point| point.normal.into())),
            inverse_width: Vec4::from(points.map(|point| point.width)).recip(),
        }
    }
}

/// 1 for two points on one smooth surface. It falls to 0 across a step or a crease.
#[inline]
fn likeness(a: &Guides, b: &Guides) -> Vec4 {
    let (apart, bend) = (subtract(b.position, a.position), subtract(b.normal, a.normal));
    // This is 0 on a sphere as well as on a plane.
    let step = 0.5 * (dot(apart, a.normal) + dot(apart, b.normal)).abs() * a.inverse_width;
    saturate(1.5 - step) * saturate(1.1 - 3.0 * dot(bend, bend))
}
