//! A number for each pixel, kept only where two pictures differ.

use crate::picture::{Picture, differing};

pub const TILE: usize = 64;

pub struct Field {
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

impl Field {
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
            (y..height.min(y + TILE)).for_each(|row| mark(expected, actual, row, &mut differs));
            let columns = (0..width).step_by(TILE).zip(differs).filter(|(_, differs)| *differs);
            tiles.extend(columns.map(|(x, _)| Tile { x, y, values: measure(x, y) }));
        }
        Self { width, height, level, tiles }
    }

    /// The column, row and value of each pixel that is not zero.
    pub fn pixels(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        let pixels = self.tiles.iter().flat_map(|tile| {
            let values = tile.values.iter().enumerate().filter(|(_, value)| **value > 0.0);
            values.map(|(index, &value)| (tile.x + index % TILE, tile.y + index / TILE, value))
        });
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

fn mark(expected: &Picture, actual: &Picture, row: usize, differs: &mut [bool]) {
    let mut mark = |a: &[u8], b: &[u8], pixel_bytes: usize| {
        let (span, step) = (differing(a, b), TILE * pixel_bytes);
        for (column, differs) in differs.iter_mut().enumerate().take(span.end.div_ceil(step)).skip(span.start / step) {
            let bytes = column * step..a.len().min((column + 1) * step);
            *differs = *differs || a[bytes.clone()] != b[bytes];
        }
    };
    if expected.shape.layout == actual.shape.layout {
        mark(expected.row(row), actual.row(row), expected.shape.layout.bytes());
    } else if expected.shape.layout.is_deep() && actual.shape.layout.is_deep() {
        differs.fill(true);
    } else {
        let [a, b] = [expected, actual].map(|picture| {
            let mut pixels = vec![[0; 4]; picture.width() as usize];
            picture.read_rgba(row, 0, &mut pixels);
            pixels
        });
        mark(a.as_flattened(), b.as_flattened(), 4);
    }
}
