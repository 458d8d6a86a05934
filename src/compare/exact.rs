//! The exact metric: how many pixels differ at all.

use super::error_map::{ErrorMap, TILE};
use crate::picture::{Layout, Picture};

pub fn measure(expected: &Picture, actual: &Picture) -> (f64, ErrorMap) {
    let error_map = ErrorMap::new(expected, actual, 0.0, |x, y| tile(expected, actual, x, y));
    (error_map.pixels().count() as f64, error_map)
}

/// 1 for each pixel that differs.
fn tile(expected: &Picture, actual: &Picture, x: usize, y: usize) -> Vec<f32> {
    // Sixteen bits count only when both pictures have them; otherwise the depth is a matter of encoding.
    let is_deep = expected.shape.layout.is_deep() && actual.shape.layout.is_deep();
    let mut values = vec![0.0; TILE * TILE];
    let length = TILE.min(expected.width() as usize - x);
    for (row, values) in (y..expected.height() as usize).zip(values.chunks_mut(TILE)) {
        if expected.shape.layout == Layout::Float {
            for (value, column) in values.iter_mut().zip(x..x + length) {
                *value = f32::from(!same_floats(expected.float(column, row), actual.float(column, row)));
            }
            continue;
        }
        let [old, new] = [expected, actual].map(|picture| pixels(picture, x, row, length, is_deep));
        for (value, (old, new)) in values.iter_mut().zip(old.iter().zip(&new)) {
            *value = f32::from(old != new && (old[3], new[3]) != (0, 0));
        }
    }
    values
}

/// Premultiplied colour counts even under zero alpha, where it adds light.
fn same_floats(old: [f32; 4], new: [f32; 4]) -> bool {
    old.into_iter().zip(new).all(|(old, new)| old == new || old.is_nan() && new.is_nan())
}

fn pixels(picture: &Picture, x: usize, y: usize, length: usize, is_deep: bool) -> Vec<[u16; 4]> {
    if !is_deep {
        let mut bytes = vec![[0; 4]; length];
        picture.read_rgba(y, x, &mut bytes);
        return bytes.iter().map(|pixel| pixel.map(u16::from)).collect();
    }
    let channel = |index: usize| u16::from_be_bytes(picture.row(y).as_chunks().0[index]);
    let pixel = |x: usize| match picture.shape.layout {
        Layout::Grey16 => [channel(x), channel(x), channel(x), u16::MAX],
        _ => [0, 1, 2, 3].map(|index| channel(4 * x + index)),
    };
    (x..x + length).map(pixel).collect()
}
