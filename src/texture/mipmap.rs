//! Mip chains from a box filter that weighs each texel by the area it shares, so odd sizes lose nothing.

use super::Surface;
use crate::srgb;

pub fn level_size(size: [u32; 2], level: u32) -> [u32; 2] {
    size.map(|side| side.checked_shr(level).unwrap_or(0).max(1))
}

/// Every level from `top` down to 1x1. With `is_srgb` the texels are averaged as light.
pub fn chain(top: Surface, is_srgb: bool) -> Vec<Surface> {
    let mut levels = vec![top];
    while let Some(last) = levels.last().filter(|last| last.size() != [1, 1]) {
        levels.push(shrink(last, level_size(last.size(), 1), is_srgb));
    }
    levels
}

/// The source texels under texel `index` of `to`, each with its share.
fn footprint(index: u32, from: u32, to: u32) -> impl Iterator<Item = (u32, f32)> {
    let (start, end) = (index * from, (index + 1) * from);
    (start / to..end.div_ceil(to)).map(move |i| (i, (end.min((i + 1) * to) - start.max(i * to)) as f32 / from as f32))
}

fn shrink(source: &Surface, [width, height]: [u32; 2], is_srgb: bool) -> Surface {
    // Colour counts by its alpha, so that hidden colour does not bleed; the floor keeps clear areas defined.
    const CLEAR_WEIGHT: f32 = 1e-4;
    Surface::from_fn(width, height, source.precision(), |x, y| {
        let (mut color, mut color_weight, mut alpha) = ([0.0; 3], 0.0, 0.0);
        for (row, row_share) in footprint(y, source.height, height) {
            for (column, column_share) in footprint(x, source.width, width) {
                let (texel, share) = (source.get(column, row), row_share * column_share);
                let weight = share * texel[3].max(CLEAR_WEIGHT);
                for (sum, value) in color.iter_mut().zip(texel) {
                    *sum += weight * if is_srgb { srgb::decode(value) } else { value };
                }
                color_weight += weight;
                alpha += share * texel[3];
            }
        }
        let [r, g, b] = color.map(|sum| if is_srgb { srgb::encode(sum / color_weight) } else { sum / color_weight });
        [r, g, b, alpha]
    })
}
