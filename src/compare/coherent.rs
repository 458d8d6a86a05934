//! The default metric. Drivers differ by a level of rounding anywhere, and by a fraction of a pixel in where
//! they sample, which gives scattered differences of either sign, no larger than the contrast around them.
//! A real change is coherent. Each channel is scored in two ways, and the worst window counts:
//!
//! - *novelty*, how far a value lies outside the range of the other picture's 3x3 neighbours. No shift of
//!   less than a pixel explains that, so a few such pixels close together are enough.
//! - *drift*, the difference itself, which must keep its sign over a larger window.
//!
//! Both are discounted by the local contrast and capped at 1, so no single pixel can decide.

use super::field::{Field, TILE};
use crate::Picture;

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

pub fn measure(expected: &Picture, actual: &Picture, threshold: f64) -> (f64, Field) {
    let field = Field::new(expected, actual, threshold as f32, |x, y| tile(expected, actual, x, y));
    (field.peak().into(), field)
}

/// The pixels round a tile, premultiplied so that colour under zero alpha is no difference.
/// The picture's edge is repeated outward.
fn surroundings(picture: &Picture, x: usize, y: usize) -> Vec<[u8; 4]> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let (first, before) = (x.saturating_sub(BORDER), BORDER.saturating_sub(x));
    let end = before + (SIDE - before).min(width - first);
    let mut pixels = vec![[0; 4]; AREA];
    for (row, out) in pixels.chunks_mut(SIDE).enumerate() {
        picture.read_rgba((y + row).saturating_sub(BORDER).min(height - 1), first, &mut out[before..end]);
        let (left, right) = (out[before], out[end - 1]);
        out[..before].fill(left);
        out[end..].fill(right);
    }
    if picture.shape.layout.has_alpha() {
        for [r, g, b, a] in &mut pixels {
            [*r, *g, *b] = [*r, *g, *b].map(|value| ((u16::from(value) * u16::from(*a) + 127) / 255) as u8);
        }
    }
    pixels
}

/// One channel round a tile, and the least and greatest of each value's 3x3 neighbours.
struct Plane {
    values: [u8; AREA],
    low: [u8; AREA],
    high: [u8; AREA],
}

impl Plane {
    fn new(pixels: &[[u8; 4]], channel: usize) -> Self {
        fn along(values: &[u8; AREA], step: usize, pick: impl Fn(u8, u8) -> u8) -> [u8; AREA] {
            let mut out = *values;
            for ((out, &before), &after) in out[step..].iter_mut().zip(values).zip(&values[2 * step..]) {
                *out = pick(*out, pick(before, after));
            }
            out
        }
        let mut values = [0; AREA];
        for (value, pixel) in values.iter_mut().zip(pixels) {
            *value = (u32::from_le_bytes(*pixel) >> (8 * channel)) as u8;
        }
        let low = along(&along(&values, 1, u8::min), SIDE, u8::min);
        let high = along(&along(&values, 1, u8::max), SIDE, u8::max);
        Self { values, low, high }
    }

    /// How far `value` lies outside the range round a place.
    fn excess(&self, at: usize, value: u8) -> u8 {
        value.saturating_sub(self.high[at]).max(self.low[at].saturating_sub(value))
    }
}

/// The scores of a tile's pixels; none at all if they would all be 0.
fn tile(expected: &Picture, actual: &Picture, x: usize, y: usize) -> Vec<f32> {
    let (old, new) = (surroundings(expected, x, y), surroundings(actual, x, y));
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

    let planes: Vec<[Plane; 2]> =
        (0..4).map(|channel| [&old, &new].map(|pixels| Plane::new(pixels, channel))).collect();
    // The lesser of the two pictures' contrasts, so that a new feature cannot excuse itself.
    let mut contrast = [0; AREA];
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
            let weigh = |amount: u8, term: &Term| {
                let full = term.floor + term.slope * f32::from(contrast[at]);
                let weight = (f32::from(amount.saturating_sub(rounding)) / full).min(1.0);
                if after < before { -weight } else { weight }
            };
            novelty[at] = weigh(old.excess(at, after).max(new.excess(at, before)), &NOVELTY);
            drift[at] = weigh(after.abs_diff(before), &DRIFT);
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
fn changed_places(old: &[[u8; 4]], new: &[[u8; 4]], counts: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut excess = [[0; 4]; AREA];
    for ((out, old), new) in excess.iter_mut().zip(old).zip(new) {
        *out = std::array::from_fn(|channel| old[channel].abs_diff(new[channel]).saturating_sub(ROUNDING[channel]));
    }
    (0..AREA).filter(|&at| excess[at] != [0; 4] && counts(at)).collect()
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
