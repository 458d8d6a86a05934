//! Groups changed pixels into boxes: the connected components of a coarse grid.

use std::collections::BTreeMap;

use serde::Serialize;

use super::error_map::ErrorMap;

/// Changes in neighbouring cells of this size are one region.
const CELL: usize = 8;

/// A box round a change, in pixels from the top-left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Region {
    /// Its first column.
    pub x: u32,
    /// Its first row.
    pub y: u32,
    /// How many columns it has.
    pub width: u32,
    /// How many rows it has.
    pub height: u32,
}

pub fn find(error_map: &ErrorMap) -> Vec<Region> {
    let mut cells = BTreeMap::new();
    for (x, y, _) in error_map.pixels().filter(|&(_, _, value)| value > error_map.level) {
        let cell = cells.entry((y / CELL, x / CELL)).or_insert([x, y, x, y]);
        *cell = union(*cell, [x, y, x, y]);
    }
    let mut regions = Vec::new();
    while let Some((start, mut extent)) = cells.pop_first() {
        let mut pending = vec![start];
        while let Some((row, column)) = pending.pop() {
            for neighbour in (0..9).map(|at| ((row + at / 3).wrapping_sub(1), (column + at % 3).wrapping_sub(1))) {
                if let Some(cell) = cells.remove(&neighbour) {
                    extent = union(extent, cell);
                    pending.push(neighbour);
                }
            }
        }
        let [x, y, right, bottom] = extent.map(|at| at as u32);
        regions.push(Region { x, y, width: right - x + 1, height: bottom - y + 1 });
    }
    regions.sort_by_key(|region| std::cmp::Reverse(region.width * region.height));
    regions
}

/// Of two boxes, each as its left, top, right and bottom.
fn union(a: [usize; 4], b: [usize; 4]) -> [usize; 4] {
    [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]
}
