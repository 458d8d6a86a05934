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
const ROUNDING: [f32; 4] = [1.0, 1.0, 1.0, 0.0];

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

/// One channel round a tile, and the least and greatest of each value's 3x3 neighbours.
struct Plane {
    values: Vec<u8>,
    low: Vec<u8>,
    high: Vec<u8>,
}

impl Plane {
    fn new(values: Vec<u8>) -> Self {
        fn spread(values: &[u8], pick: impl Fn(u8, u8) -> u8) -> Vec<u8> {
            let along = |values: &[u8], step: usize| {
                let mut out = values.to_vec();
                for ((out, &before), &after) in out[step..].iter_mut().zip(values).zip(&values[2 * step..]) {
                    *out = pick(*out, pick(before, after));
                }
                out
            };
            along(&along(values, 1), SIDE)
        }
        Self { low: spread(&values, u8::min), high: spread(&values, u8::max), values }
    }
}

/// Premultiplied, so that colour under zero alpha is no difference. The picture's edge is repeated outward.
fn planes(picture: &Picture, x: usize, y: usize) -> [Plane; 4] {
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
    [0, 1, 2, 3].map(|channel| {
        let weighted = |pixel: &[u8; 4]| ((u16::from(pixel[channel]) * u16::from(pixel[3]) + 127) / 255) as u8;
        Plane::new(if channel == 3 {
            pixels.iter().map(|pixel| pixel[3]).collect()
        } else {
            pixels.iter().map(weighted).collect()
        })
    })
}

fn tile(expected: &Picture, actual: &Picture, x: usize, y: usize) -> Vec<f32> {
    let (old, new) = (planes(expected, x, y), planes(actual, x, y));
    // The lesser of the two pictures' contrasts, so that a new feature cannot excuse itself.
    let mut contrast = vec![0; AREA];
    for (old, new) in old.iter().zip(&new) {
        let ranges = old.high.iter().zip(&old.low).zip(new.high.iter().zip(&new.low));
        for (out, ((old_high, old_low), (new_high, new_low))) in contrast.iter_mut().zip(ranges) {
            *out = (old_high - old_low).min(new_high - new_low).max(*out);
        }
    }
    // The repeated edge gives context, but must not count several times.
    let within = |start: usize, length: u32| BORDER.saturating_sub(start)..SIDE.min(length as usize + BORDER - start);
    let (columns, rows) = (within(x, expected.width()), within(y, expected.height()));
    // A picture that is smaller than a window is judged by the pixels that it has.
    let share = |term: &Term| {
        let side = 2 * term.radius as u32 + 1;
        1.0 / (side.min(expected.width()) * side.min(expected.height())) as f32
    };

    let (mut scores, mut differs) = (vec![0.0; TILE * TILE], vec![false; AREA]);
    let (mut novelty, mut drift) = (vec![0.0; AREA], vec![0.0; AREA]);
    for ((old, new), rounding) in old.iter().zip(&new).zip(ROUNDING).filter(|((old, new), _)| old.values != new.values)
    {
        for at in rows.clone().flat_map(|row| row * SIDE + columns.start..row * SIDE + columns.end) {
            let (before, after, contrast) = (old.values[at], new.values[at], f32::from(contrast[at]));
            let outside =
                |value: u8, of: &Plane| value.saturating_sub(of.high[at]).max(of.low[at].saturating_sub(value));
            let weigh = |amount: u8, term: &Term| {
                let weight = ((f32::from(amount) - rounding) / (term.floor + term.slope * contrast)).clamp(0.0, 1.0);
                if after < before { -weight } else { weight }
            };
            novelty[at] = weigh(outside(after, old).max(outside(before, new)), &NOVELTY);
            drift[at] = weigh(after.abs_diff(before), &DRIFT);
            differs[at] |= drift[at] != 0.0;
        }
        pool(&novelty, NOVELTY.radius, share(&NOVELTY), &mut scores);
        pool(&drift, DRIFT.radius, share(&DRIFT), &mut scores);
    }
    // A window counts only if its middle pixel changed, which keeps a region's box tight round the change.
    for (index, score) in scores.iter_mut().enumerate() {
        *score *= f32::from(differs[(index / TILE + BORDER) * SIDE + index % TILE + BORDER]);
    }
    scores
}

/// Raises each score to the magnitude of the signed mean over its window.
fn pool(weights: &[f32], radius: usize, share: f32, scores: &mut [f32]) {
    let window = BORDER - radius..=BORDER + radius;
    for (row, scores) in scores.chunks_mut(TILE).enumerate() {
        let (mut columns, mut sums) = ([0.0; SIDE], [0.0; TILE]);
        for down in window.clone() {
            columns.iter_mut().zip(&weights[(row + down) * SIDE..]).for_each(|(sum, weight)| *sum += weight);
        }
        for across in window.clone() {
            sums.iter_mut().zip(&columns[across..]).for_each(|(sum, column)| *sum += column);
        }
        scores.iter_mut().zip(sums).for_each(|(score, sum): (_, f32)| *score = score.max(sum.abs() * share));
    }
}
