//! The default metric. Drivers differ by a level of rounding anywhere, and by a fraction of a pixel in where
//! they sample, which gives scattered differences of either sign, no larger than the contrast around them.
//! A real change is coherent. Each channel is scored in two ways, and the worst window counts:
//!
//! - *novelty*, how far a value lies outside the range of the other picture's 3x3 neighbours. No shift of
//!   less than a pixel explains that, so a few such pixels close together are enough.
//! - *drift*, the difference itself, which must keep its sign over a larger window.
//!
//! Both are discounted by the local contrast and capped at 1, so no single pixel can decide.

use std::ops::Sub;

use super::field::{Field, TILE};
use super::floats::Scale;
use crate::picture::Picture;

/// Three novel pixels in a window pass this, and so does an edge that has moved by a whole pixel.
pub const THRESHOLD: f64 = 0.1;

/// Levels of colour that rounding may change. Alpha is not computed, so it gets none.
const ROUNDING: [u8; 4] = [1, 1, 1, 0];

struct Term {
    /// The window is `2 * radius + 1` pixels a side.
    radius: usize,
    /// An amount counts in full from `floor + slope * contrast` levels up.
    floor: f32,
    slope: f32,
}

const NOVELTY: Term = Term { radius: 2, floor: 4.0, slope: 0.5 };
const DRIFT: Term = Term { radius: 4, floor: 2.0, slope: 1.0 };

/// A tile is worked out with a border for the largest window and its neighbours.
const BORDER: usize = DRIFT.radius + 1;
const SIDE: usize = TILE + 2 * BORDER;
const AREA: usize = SIDE * SIDE;

/// A channel's value: a byte, or the level of a float.
trait Level: Copy + Default + Ord + From<u8> + Sub<Output = Self> {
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

/// `scale` is for pictures that hold floats.
pub fn measure(expected: &Picture, actual: &Picture, scale: Option<Scale>, threshold: f64) -> (f64, Field) {
    let field = Field::new(expected, actual, threshold as f32, |x, y| match scale {
        None => tile(expected, actual, x, y, &read_bytes),
        Some(scale) => tile(expected, actual, x, y, &|picture, y, x, out| {
            for (out, column) in out.iter_mut().zip(x..) {
                *out = scale.levels(picture.float(column, y));
            }
        }),
    });
    (field.peak().into(), field)
}

/// Fills a span from a picture's row, starting at a column.
type ReadRow<'a, T> = &'a dyn Fn(&Picture, usize, usize, &mut [[T; 4]]);

/// Premultiplied, so that colour under zero alpha is no difference.
fn read_bytes(picture: &Picture, y: usize, x: usize, out: &mut [[u8; 4]]) {
    picture.read_rgba(y, x, out);
    if picture.shape.layout.has_alpha() {
        for [r, g, b, a] in out {
            [*r, *g, *b] = [*r, *g, *b].map(|value| ((u16::from(value) * u16::from(*a) + 127) / 255) as u8);
        }
    }
}

/// The pixels round a tile. The picture's edge is repeated outward.
fn surroundings<T: Level>(picture: &Picture, x: usize, y: usize, read: ReadRow<'_, T>) -> Vec<[T; 4]> {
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

/// One channel round a tile, and the least and greatest of each value's 3x3 neighbours.
struct Plane<T> {
    values: [T; AREA],
    low: [T; AREA],
    high: [T; AREA],
}

impl<T: Level> Plane<T> {
    fn new(pixels: &[[T; 4]], channel: usize) -> Self {
        fn along<T: Level>(values: &[T; AREA], step: usize, pick: impl Fn(T, T) -> T) -> [T; AREA] {
            let mut out = *values;
            for ((out, &before), &after) in out[step..].iter_mut().zip(values).zip(&values[2 * step..]) {
                *out = pick(*out, pick(before, after));
            }
            out
        }
        let mut values = [T::default(); AREA];
        for (value, pixel) in values.iter_mut().zip(pixels) {
            *value = pixel[channel];
        }
        let low = along(&along(&values, 1, T::min), SIDE, T::min);
        let high = along(&along(&values, 1, T::max), SIDE, T::max);
        Self { values, low, high }
    }

    /// How far `value` lies outside the range round a place.
    fn excess(&self, at: usize, value: T) -> T {
        value.over(self.high[at]).max(self.low[at].over(value))
    }
}

/// The scores of a tile's pixels; none at all if they would all be 0.
fn tile<T: Level>(expected: &Picture, actual: &Picture, x: usize, y: usize, read: ReadRow<'_, T>) -> Vec<f32> {
    let (old, new) = (surroundings(expected, x, y, read), surroundings(actual, x, y, read));
    // The repeated edge gives context, but must not count several times.
    let within = |start: usize, length: u32| BORDER.saturating_sub(start)..SIDE.min(length as usize + BORDER - start);
    let (columns, rows) = (within(x, expected.width()), within(y, expected.height()));
    let changed = changed_places(&old, &new, |at| columns.contains(&(at % SIDE)) && rows.contains(&(at / SIDE)));
    // A window counts only if its middle pixel changed, which keeps a region's box tight round the change.
    let is_inner = |index: usize| (BORDER..BORDER + TILE).contains(&index);
    let middles: Vec<usize> = changed.iter().copied().filter(|at| is_inner(at % SIDE) && is_inner(at / SIDE)).collect();
    if middles.is_empty() {
        return Vec::new();
    }

    let planes: Vec<[Plane<T>; 2]> =
        (0..4).map(|channel| [&old, &new].map(|pixels| Plane::new(pixels, channel))).collect();
    // The lesser of the two pictures' contrasts, so that a new feature cannot excuse itself.
    let mut contrast = [T::default(); AREA];
    for [old, new] in &planes {
        for (at, out) in contrast.iter_mut().enumerate() {
            *out = (old.high[at] - old.low[at]).min(new.high[at] - new.low[at]).max(*out);
        }
    }

    let mut scores = vec![0.0; TILE * TILE];
    let (mut novelty, mut drift) = (vec![0.0; AREA], vec![0.0; AREA]);
    for ([old, new], rounding) in planes.iter().zip(ROUNDING).filter(|([old, new], _)| old.values != new.values) {
        for &at in &changed {
            let (before, after) = (old.values[at], new.values[at]);
            let weigh = |amount: T, term: &Term| {
                let full = term.floor + term.slope * contrast[at].to_f32();
                let weight = (amount.over(rounding.into()).to_f32() / full).min(1.0);
                if after < before { -weight } else { weight }
            };
            novelty[at] = weigh(old.excess(at, after).max(new.excess(at, before)), &NOVELTY);
            drift[at] = weigh(after.distance(before), &DRIFT);
        }
        for (weights, term) in [(&novelty, NOVELTY), (&drift, DRIFT)] {
            // A picture that is smaller than a window is judged by the pixels that it has.
            let side = 2 * term.radius as u32 + 1;
            let share = 1.0 / (side.min(expected.width()) * side.min(expected.height())) as f32;
            pool(weights, term.radius, share, &middles, &mut scores);
        }
    }
    scores
}

/// Where a channel differs by more than rounding, in order. Nothing else has any weight.
fn changed_places<T: Level>(old: &[[T; 4]], new: &[[T; 4]], counts: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut excess = [[T::default(); 4]; AREA];
    for ((out, old), new) in excess.iter_mut().zip(old).zip(new) {
        *out = std::array::from_fn(|channel| old[channel].distance(new[channel]).over(ROUNDING[channel].into()));
    }
    (0..AREA).filter(|&at| excess[at] != [T::default(); 4] && counts(at)).collect()
}

/// Raises the score at each of `middles` to the magnitude of the signed mean over its window.
fn pool(weights: &[f32], radius: usize, share: f32, middles: &[usize], scores: &mut [f32]) {
    for in_row in middles.chunk_by(|a, b| a / SIDE == b / SIDE) {
        let (row, mut columns, mut sums) = (in_row[0] / SIDE, [0.0; SIDE], [0.0; TILE]);
        for down in row - radius..=row + radius {
            columns.iter_mut().zip(&weights[down * SIDE..]).for_each(|(sum, weight)| *sum += weight);
        }
        for across in BORDER - radius..=BORDER + radius {
            sums.iter_mut().zip(&columns[across..]).for_each(|(sum, column): (&mut f32, _)| *sum += column);
        }
        for column in in_row.iter().map(|at| at - row * SIDE - BORDER) {
            let score = &mut scores[(row - BORDER) * TILE + column];
            *score = score.max(sums[column].abs() * share);
        }
    }
}
