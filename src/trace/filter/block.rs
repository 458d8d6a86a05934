//! One block of the picture, small enough to stay in the CPU's cache while it is filtered. Each number of its texels has a
//! plane of its own, so that four texels are weighed at once.

use std::marker::PhantomData;
use std::ops::Range;

use glam::Vec4;

use super::signal::{Kinship, Signal};
use crate::simd::{dot, saturate, subtract, transpose};
use crate::trace::gbuffer::Point;
use crate::trace::sampler::TILE_LEVELS;

/// On a slanting surface, how far the radius counts in the world and not in the picture. A kernel that is round in the
/// picture smears a floor's shadows, and one that is round in the world is too flat to remove their noise.
const FORESHORTENING: f32 = 0.4;

/// The side of the part of a block that it gives results for.
pub const INNER: usize = 128;
/// The texels round that, which all the levels together reach into.
pub const BORDER: usize = 1 << TILE_LEVELS;
const SIDE: usize = INNER + 2 * BORDER;
const _: () = assert!(SIDE / 4 <= u64::BITS as usize);
/// The rest keeps the same texel of different planes from competing for one set of the cache.
const PLANE_LENGTH: usize = SIDE * SIDE + 16;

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

    fn is_zero(&self) -> bool {
        // A row at a time, which is quicker than a test for each texel.
        self.0.chunks(SIDE).all(|row| row.iter().fold(0, |bits, number| bits | number.to_bits()) == 0)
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

/// Where it has no point, the weight is 0. The channels may then hold any finite number.
pub struct Block<T, const N: usize> {
    /// The picture's texel at the start of its inner part.
    corner: [i32; 2],
    position: [Plane; 3],
    normal: [Plane; 3],
    face_normal: [Plane; 3],
    inverse_width: Plane,
    least_radius: Plane,
    features: [Plane; N],
    /// The signal's means so far, and the weight of the texels in each. That makes the kernel at an edge half a tent.
    channels: Vec<Plane>,
    weight: Plane,
    /// For each row, a bit for each group of four texels that has a point.
    occupied: [u64; SIDE],
    signal: PhantomData<T>,
}

impl<T: Signal, const N: usize> Block<T, N> {
    pub fn new(corner: [i32; 2]) -> Self {
        Self {
            corner,
            position: std::array::from_fn(|_| Plane::new()),
            normal: std::array::from_fn(|_| Plane::new()),
            face_normal: std::array::from_fn(|_| Plane::new()),
            inverse_width: Plane::new(),
            least_radius: Plane::new(),
            features: std::array::from_fn(|_| Plane::new()),
            channels: (0..T::FILTERED).map(|_| Plane::new()).collect(),
            weight: Plane::new(),
            occupied: [0; SIDE],
            signal: PhantomData,
        }
    }

    /// Its row and its column.
    #[inline]
    fn place(&self, point: &Point) -> (usize, usize) {
        let along = |axis: usize| point.texel[axis] as usize + BORDER - self.corner[axis] as usize;
        (along(1), along(0))
    }

    #[inline]
    pub fn insert(&mut self, point: &Point, least_radius: f32, features: [f32; N], value: &T) {
        let (row, column) = self.place(point);
        let texel = row * SIDE + column;
        self.occupied[row] |= 1 << (column / 4);
        scatter(&mut self.position, texel, &point.position.to_array());
        scatter(&mut self.normal, texel, &point.normal.to_array());
        scatter(&mut self.face_normal, texel, &point.face_normal.to_array());
        scatter(&mut self.features, texel, &features);
        self.inverse_width.0[texel] = point.width.recip();
        self.least_radius.0[texel] = least_radius;

        // One NaN, from a degenerate triangle or an overflow, would spread over the whole kernel.
        let floats = &value.floats()[..T::FILTERED];
        let is_finite = floats.iter().sum::<f32>().is_finite();
        self.weight.0[texel] = if is_finite { 1.0 } else { 1e-6 };
        if is_finite {
            scatter(&mut self.channels[..T::FILTERED], texel, floats);
        }
    }

    #[inline]
    pub fn value(&self, point: &Point) -> T {
        let ((row, column), mut value) = (self.place(point), T::default());
        for (number, plane) in value.floats_mut().iter_mut().zip(&self.channels[..T::FILTERED]) {
            *number = plane.0[row * SIDE + column];
        }
        value
    }

    pub fn filter<K: Kinship<N>>(&mut self, levels: u32) {
        let is_used = Vec::from_iter(self.channels.iter().map(|plane| !plane.is_zero()));
        let (mut shares, mut spare) = (std::array::from_fn(|_| Plane::new()), Plane::new());
        let mut next_weight = Plane::new();
        for stride in (0..levels).map(|level| 1 << level) {
            // How far the later levels reach, and so how much of the border is still needed.
            let margin = (1 << levels) - 2 * stride;
            for (step, rows) in [(stride, within(margin + stride)), (stride * SIDE, within(margin))] {
                let groups = self.groups_of_four(rows, within(margin));
                let mut from_others = Vec4::ZERO;
                for &texel in &groups {
                    let taps = self.taps::<K>(texel, step, stride as f32);
                    let total = taps[0] + taps[1] + taps[2];
                    from_others += taps[0] + taps[2];
                    next_weight.set_four(texel, total);
                    let scale = total.max(Vec4::splat(1e-20)).recip();
                    shares
                        .iter_mut()
                        .zip(taps)
                        .for_each(|(plane, tap): (&mut Plane, _)| plane.set_four(texel, tap * scale));
                }
                if from_others == Vec4::ZERO {
                    continue;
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
            let occupied =
                (columns.start / 4..columns.end.div_ceil(4)).filter(|group| self.occupied[row] >> group & 1 == 1);
            groups.extend(occupied.map(|group| row * SIDE + 4 * group));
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
        if let Some(channel) = T::SHARPNESS {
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
            face_normal: four_of_each(&self.face_normal, texel),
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
fn scatter(planes: &mut [Plane], texel: usize, numbers: &[f32]) {
    for (plane, &number) in planes.iter_mut().zip(numbers) {
        plane.0[texel] = number;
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
    face_normal: [Vec4; 3],
    inverse_width: Vec4,
}

impl Guides {
    #[inline]
    fn of(points: [&Point; 4]) -> Self {
        let [a, b, c, d] = points;
        Self {
            position: transpose([a.position, b.position, c.position, d.position]),
            normal: transpose([a.normal, b.normal, c.normal, d.normal]),
            face_normal: transpose([a.face_normal, b.face_normal, c.face_normal, d.face_normal]),
            inverse_width: Vec4::new(a.width, b.width, c.width, d.width).recip(),
        }
    }
}

#[inline]
pub fn likeness_to_each(point: &Point, others: [&Point; 4]) -> Vec4 {
    likeness(&Guides::of([point; 4]), &Guides::of(others))
}

/// 1 for two points on one smooth surface. It falls to 0 across a step or a crease.
#[inline]
fn likeness(a: &Guides, b: &Guides) -> Vec4 {
    let (apart, bend) = (subtract(b.position, a.position), subtract(b.normal, a.normal));
    // This is 0 on a sphere as well as on a plane. The smooth normals of a coarse mesh lean far from its faces, and would
    // take each face for a flight of steps.
    let step = 0.5 * (dot(apart, a.face_normal) + dot(apart, b.face_normal)).abs() * a.inverse_width;
    saturate(1.5 - step) * saturate(1.1 - 3.0 * dot(bend, bend))
}
