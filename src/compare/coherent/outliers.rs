//! Single pixels that another CPU does not explain, however far apart they lie.
//!
//! llvmpipe rounds otherwise on a CPU without fused multiply-add. That moves a pixel by a level, by a small share of
//! the contrast round it where the shading is steep, and very seldom tips a sample over an edge.

use super::planes::Level;
use super::terms::{Pair, ROUNDING};
use crate::compare::error_map::ErrorMap;

/// The score of one such pixel.
const SCORE: f32 = 0.25;
/// The share of the contrast by which rounding may take a pixel outside the range of its neighbours.
const MAX_OVERSHOOT: f32 = 1.0 / 8.0;
/// The share of the contrast by which it may move a pixel within that range, unless a sample was tipped.
const MAX_MOVEMENT: f32 = 1.0 / 4.0;
/// So many samples may be tipped in any picture, and one more for each million pixels.
const TIPPED_IN_ANY_PICTURE: usize = 2;
const PIXELS_FOR_ONE_MORE: usize = 1_000_000;

/// Columns and rows in the picture.
#[derive(Default)]
pub struct Outliers {
    /// These have a value that nothing near them had, or have lost such a one.
    novel: Vec<[u32; 2]>,
    /// These have taken the value of a neighbour, as when a sample falls on the other side of an edge.
    tipped: Vec<[u32; 2]>,
}

impl Outliers {
    /// `at` is a place in `pair`, and `pixel` is that place in the picture.
    pub fn consider<T: Level>(&mut self, pair: &Pair<T>, at: usize, pixel: [u32; 2]) {
        let past_rounding = |amount: T| amount.over(ROUNDING.into()).to_f32();
        let contrast = pair.contrast[at].to_f32();
        if past_rounding(pair.greatest_excess(at)) > MAX_OVERSHOOT * contrast {
            self.novel.push(pixel);
        } else if past_rounding(pair.difference[at]) > MAX_MOVEMENT * contrast {
            self.tipped.push(pixel);
        }
    }

    /// Scores those that are changes.
    pub fn mark(mut self, error_map: &mut ErrorMap) {
        if self.tipped.len() <= TIPPED_IN_ANY_PICTURE + error_map.width * error_map.height / PIXELS_FOR_ONE_MORE {
            self.tipped.clear();
        }
        for [x, y] in self.novel.into_iter().chain(self.tipped) {
            error_map.raise(x as usize, y as usize, SCORE);
        }
    }
}
