//! The error map: a metric's score for each pixel, kept only in the tiles where two pictures differ.

use crate::picture::{Picture, differing};

pub const TILE: usize = 64;

pub struct ErrorMap {
    pub width: usize,
    pub height: usize,
    /// Pixels with more than this belong to a region.
    pub level: f32,
    /// Row by row.
    pub tiles: Vec<Tile>,
}

pub struct Tile {
    pub x: usize,
    pub y: usize,
    /// `TILE` rows of `TILE`, or none if all are 0.
    pub values: Vec<f32>,
}

impl Tile {
    fn pixels(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        let values = self.values.iter().enumerate().filter(|(_, value)| **value > 0.0);
        values.map(|(index, &value)| (self.x + index % TILE, self.y + index / TILE, value))
    }
}

impl ErrorMap {
    /// Asks `measure` for each tile in which the stored bytes differ. The pictures have one size.
    pub fn new(
        expected: &Picture,
        actual: &Picture,
        level: f32,
        mut measure: impl FnMut(usize, usize) -> Vec<f32>,
    ) -> Self {
        let (width, height) = (expected.width() as usize, expected.height() as usize);
        let mut tiles = Vec::new();
        for y in (0..height).step_by(TILE) {
            let mut differs = vec![false; width.div_ceil(TILE)];
            for row in y..height.min(y + TILE) {
                mark(expected, actual, row, &mut differs);
            }
            for (x, differs) in (0..width).step_by(TILE).zip(differs) {
                if differs {
                    tiles.push(Tile { x, y, values: measure(x, y) });
                }
            }
        }
        Self { width, height, level, tiles }
    }

    /// The column, row and value of each pixel that is not zero.
    pub fn pixels(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        let pixels = self.tiles.iter().flat_map(Tile::pixels);
        pixels.filter(|&(x, y, _)| x < self.width && y < self.height)
    }

    /// Gives a pixel at least this value. Its tile must have values.
    pub fn raise(&mut self, x: usize, y: usize, least: f32) {
        let corner = (y - y % TILE, x - x % TILE);
        if let Ok(found) = self.tiles.binary_search_by_key(&corner, |tile| (tile.y, tile.x)) {
            let value = &mut self.tiles[found].values[y % TILE * TILE + x % TILE];
            *value = value.max(least);
        }
    }

    pub fn peak(&self) -> f32 {
        self.pixels().map(|(_, _, value)| value).fold(0.0, f32::max)
    }
}

/// Sets the flag of each tile in which this row differs.
fn mark(expected: &Picture, actual: &Picture, row: usize, differs: &mut [bool]) {
    if expected.shape.layout == actual.shape.layout {
        mark_bytes(expected.row(row), actual.row(row), expected.shape.layout.bytes(), differs);
    } else if expected.shape.layout.is_deep() && actual.shape.layout.is_deep() {
        differs.fill(true);
    } else {
        mark_bytes(&rgba_row(expected, row), &rgba_row(actual, row), 4, differs);
    }
}

fn mark_bytes(a: &[u8], b: &[u8], pixel_bytes: usize, differs: &mut [bool]) {
    let (span, step) = (differing(a, b), TILE * pixel_bytes);
    for (column, differs) in differs.iter_mut().enumerate().take(span.end.div_ceil(step)).skip(span.start / step) {
        let bytes = column * step..a.len().min((column + 1) * step);
        *differs = *differs || a[bytes.clone()] != b[bytes];
    }
}

fn rgba_row(picture: &Picture, row: usize) -> Vec<u8> {
    let mut pixels = vec![[0; 4]; picture.width() as usize];
    picture.read_rgba(row, 0, &mut pixels);
    pixels.into_flattened()
}
