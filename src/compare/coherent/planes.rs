//! The pixels round one tile, channel by channel, and what lies round each of them.

use std::ops::Sub;

use crate::compare::error_map::TILE;
use crate::picture::Picture;

/// A tile is worked out with a border for the largest window, and for what its outermost pixels look at.
pub const BORDER: usize = 8;
pub const SIDE: usize = TILE + 2 * BORDER;
pub const AREA: usize = SIDE * SIDE;

/// A channel's value: a byte, or the level of a float.
pub trait Level: Copy + Default + Ord + From<u8> + Sub<Output = Self> {
    fn to_f32(self) -> f32;

    /// How far it is above `other`, or 0.
    fn over(self, other: Self) -> Self {
        self.max(other) - other
    }

    fn distance(self, other: Self) -> Self {
        self.max(other) - self.min(other)
    }
}

impl Level for u8 {
    fn to_f32(self) -> f32 {
        self.into()
    }
}

impl Level for u32 {
    fn to_f32(self) -> f32 {
        self as f32
    }
}

/// Fills a span from a picture's row, starting at a column.
pub type ReadRow<'a, T> = &'a dyn Fn(&Picture, usize, usize, &mut [[T; 4]]);

/// Premultiplied, so that colour under zero alpha is no difference.
pub fn read_bytes(picture: &Picture, y: usize, x: usize, out: &mut [[u8; 4]]) {
    picture.read_rgba(y, x, out);
    if picture.shape.layout.has_alpha() {
        for [r, g, b, a] in out {
            [*r, *g, *b] = [*r, *g, *b].map(|value| ((u16::from(value) * u16::from(*a) + 127) / 255) as u8);
        }
    }
}

/// The pixels round a tile. The picture's edge is repeated outward.
pub fn padded_tile<T: Level>(picture: &Picture, x: usize, y: usize, read: ReadRow<'_, T>) -> Vec<[T; 4]> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let (first, before) = (x.saturating_sub(BORDER), BORDER.saturating_sub(x));
    let end = before + (SIDE - before).min(width - first);
    let mut pixels = vec![[T::default(); 4]; AREA];
    for (row, out) in pixels.chunks_mut(SIDE).enumerate() {
        read(picture, (y + row).saturating_sub(BORDER).min(height - 1), first, &mut out[before..end]);
        let (left, right) = (out[before], out[end - 1]);
        out[..before].fill(left);
        out[end..].fill(right);
    }
    pixels
}

/// Replaces each value by the one that `pick` prefers among its 3x3 neighbours.
pub fn filter_3x3<T: Copy>(values: &[T; AREA], pick: impl Fn(T, T) -> T) -> [T; AREA] {
    filter_along(&filter_along(values, 1, &pick), SIDE, &pick)
}

/// The same among the two neighbours that lie `step` away.
#[inline]
fn filter_along<T: Copy>(values: &[T; AREA], step: usize, pick: &impl Fn(T, T) -> T) -> [T; AREA] {
    let mut out = *values;
    for ((out, &before), &after) in out[step..].iter_mut().zip(values).zip(&values[2 * step..]) {
        *out = pick(*out, pick(before, after));
    }
    out
}

/// One channel round a tile.
pub struct Plane<T> {
    pub values: [T; AREA],
    /// The least and greatest of each value's 3x3 neighbours.
    pub low: [T; AREA],
    pub high: [T; AREA],
    /// The range of its 5x5 neighbours.
    pub contrast: [T; AREA],
}

impl<T: Level> Plane<T> {
    pub fn new(pixels: &[[T; 4]], channel: usize) -> Self {
        let mut values = [T::default(); AREA];
        for (value, pixel) in values.iter_mut().zip(pixels) {
            *value = pixel[channel];
        }
        let (low, high) = (filter_3x3(&values, T::min), filter_3x3(&values, T::max));
        let mut contrast = filter_3x3(&high, T::max);
        for (high, &low) in contrast.iter_mut().zip(&filter_3x3(&low, T::min)) {
            *high = *high - low;
        }
        Self { values, low, high, contrast }
    }

    /// How far `value` lies outside the range round a place.
    pub fn excess(&self, at: usize, value: T) -> T {
        value.over(self.high[at]).max(self.low[at].over(value))
    }
}
