//! The default metric and the strict one. Drivers differ by a level of rounding anywhere, and by up to a pixel in
//! where they sample, which gives scattered differences of either sign, no larger than the contrast around them.
//! A real change is coherent. It is scored in four ways, and the worst window counts:
//!
//! - *novelty*, how far a value lies outside the range of the other picture's 3x3 neighbours. No shift of
//!   less than a pixel explains that, so a few such pixels close together are enough.
//! - *drift*, the difference itself, which must keep its sign over a larger window.
//! - *softening*, a broad band of gentle differences along a clean edge, as another edge filter leaves.
//! - *scrambling*, large differences of either sign in most of a window, as when a fine texture is replaced.
//!
//! On one driver, three more count: *outliers*, single pixels that are far off; *strays*, a few close together that
//! are more than a level off; and *bias*, single levels that keep their sign.

mod motion;
mod outliers;
mod planes;
mod terms;

use outliers::Outliers;
use planes::{AREA, BORDER, Level, ReadRow, SIDE, padded_tile, read_bytes};
use terms::{Pair, Pooling, ROUNDING};

use super::error_map::{ErrorMap, TILE};
use super::floats::Scale;
use crate::picture::Picture;

pub const THRESHOLD: f64 = 0.1;

/// What may have changed between two pictures without counting.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tolerance {
    /// The drivers are known to differ, and each smooths edges in its own way.
    AnotherDriver,
    /// The pictures may come from any drivers, or from one.
    UsualNoise,
    AnotherCpu,
}

/// `scale` is for pictures that hold floats.
pub fn measure(pictures: [&Picture; 2], scale: Option<Scale>, tolerance: Tolerance, threshold: f64) -> (f64, ErrorMap) {
    let mut outliers = Outliers::default();
    let mut error_map = ErrorMap::new(pictures[0], pictures[1], threshold as f32, |x, y| match scale {
        None => tile(pictures, [x, y], tolerance, &mut outliers, &read_bytes),
        Some(scale) => tile(pictures, [x, y], tolerance, &mut outliers, &|picture, y, x, out| {
            read_floats(picture, scale, y, x, out)
        }),
    });
    outliers.mark(&mut error_map);
    (error_map.peak().into(), error_map)
}

fn read_floats(picture: &Picture, scale: Scale, y: usize, x: usize, out: &mut [[u32; 4]]) {
    for (out, column) in out.iter_mut().zip(x..) {
        *out = scale.levels(picture.float(column, y));
    }
}

/// The scores of a tile's pixels; none at all if they would all be 0. On one driver it also gathers the `outliers`.
fn tile<T: Level>(
    pictures: [&Picture; 2],
    [x, y]: [usize; 2],
    tolerance: Tolerance,
    outliers: &mut Outliers,
    read: ReadRow<'_, T>,
) -> Vec<f32> {
    let [old, new] = pictures.map(|picture| padded_tile(picture, x, y, read));
    let mut difference = [T::default(); AREA];
    for ((out, old), new) in difference.iter_mut().zip(&old).zip(&new) {
        let [r, g, b, a] = std::array::from_fn(|channel| old[channel].distance(new[channel]));
        *out = r.max(g).max(b.max(a));
    }
    let weightless = if tolerance == Tolerance::AnotherCpu { 0 } else { ROUNDING };
    let mut scorer = Scorer::new(pictures[0], [x, y], |at| difference[at] > weightless.into());
    if scorer.middles.is_empty() {
        return Vec::new();
    }

    let has_alpha = pictures.iter().any(|picture| picture.shape.layout.has_alpha());
    let pair = Pair::new(&old, &new, if has_alpha { 4 } else { 3 }, difference);
    for planes in pair.channels.iter().filter(|[old, new]| old.values != new.values) {
        scorer.add(terms::NOVELTY, |at| pair.novelty(planes, at));
        scorer.add(terms::DRIFT, |at| pair.drift(planes, at));
        if tolerance == Tolerance::AnotherCpu {
            scorer.add(terms::BIAS, |at| terms::bias(planes, at));
        }
    }
    scorer.add(terms::SCRAMBLING, |at| f32::from(pair.is_gross(at)));
    if tolerance != Tolerance::AnotherDriver && scorer.changed.iter().any(|&at| pair.is_gentle(at)) {
        let is_clean = pair.beside_flat_patches();
        scorer.add(terms::SOFTENING, |at| f32::from(is_clean[at] && pair.is_softened(at)));
    }
    if tolerance == Tolerance::AnotherCpu {
        scorer.add(terms::STRAYS, |at| f32::from(pair.difference[at] > ROUNDING.into()));
        for &at in &scorer.middles {
            let (column, row) = (x + at % SIDE - BORDER, y + at / SIDE - BORDER);
            outliers.consider(&pair, at, [column as u32, row as u32]);
        }
    }
    scorer.scores
}

/// Keeps the highest score that any term gives each pixel of a tile.
struct Scorer {
    /// The places that can have any weight, in order.
    changed: Vec<usize>,
    /// Those of them in the tile itself. A window counts only if its middle changed, which keeps a region's box tight.
    middles: Vec<usize>,
    picture_size: [usize; 2],
    weights: Vec<f32>,
    scores: Vec<f32>,
}

impl Scorer {
    fn new(picture: &Picture, [x, y]: [usize; 2], is_changed: impl Fn(usize) -> bool) -> Self {
        let picture_size = [picture.width() as usize, picture.height() as usize];
        // The repeated edge gives context, but must not count several times.
        let within = |start: usize, length: usize| BORDER.saturating_sub(start)..SIDE.min(length + BORDER - start);
        let columns = within(x, picture_size[0]);
        let mut changed = Vec::new();
        for row in within(y, picture_size[1]) {
            changed.extend((row * SIDE + columns.start..row * SIDE + columns.end).filter(|&at| is_changed(at)));
        }
        let is_inner = |index: usize| (BORDER..BORDER + TILE).contains(&index);
        let middles = changed.iter().copied().filter(|at| is_inner(at % SIDE) && is_inner(at / SIDE)).collect();
        Self { changed, middles, picture_size, weights: vec![0.0; AREA], scores: vec![0.0; TILE * TILE] }
    }

    /// Scores the magnitude of the signed mean weight over each window.
    fn add(&mut self, Pooling { radius, forgiven, full }: Pooling, weight: impl Fn(usize) -> f32) {
        let mut total = 0.0;
        for &at in &self.changed {
            self.weights[at] = weight(at);
            total += self.weights[at].abs();
        }
        // A picture that is smaller than a window is judged by the pixels that it has.
        let pixels = self.picture_size.map(|side| side.min(2 * radius + 1)).iter().product::<usize>() as f32;
        if total <= forgiven * pixels {
            return;
        }
        for in_row in self.middles.chunk_by(|a, b| a / SIDE == b / SIDE) {
            let (row, mut columns, mut sums) = (in_row[0] / SIDE, [0.0_f32; SIDE], [0.0_f32; TILE]);
            for down in row - radius..=row + radius {
                for (sum, weight) in columns.iter_mut().zip(&self.weights[down * SIDE..]) {
                    *sum += weight;
                }
            }
            for across in BORDER - radius..=BORDER + radius {
                for (sum, column) in sums.iter_mut().zip(&columns[across..]) {
                    *sum += column;
                }
            }
            for column in in_row.iter().map(|at| at - row * SIDE - BORDER) {
                let score = &mut self.scores[(row - BORDER) * TILE + column];
                *score = score.max(((sums[column].abs() / pixels - forgiven) / (full - forgiven)).min(1.0));
            }
        }
    }
}
