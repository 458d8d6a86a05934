//! NVIDIA's FLIP (Andersson et al., 2020), through `flip-rs`, at its standard viewing distance.

use flip_rs::{DEFAULT_PPD, RgbImage, ldr_flip};

use super::error_map::{ErrorMap, TILE};
use crate::picture::Picture;

/// Regions hold the pixels with at least this share of the greatest error.
const REGION_SHARE: f32 = 0.25;

/// FLIP knows nothing of alpha, so pictures that have any are judged on black and on white, and the worse counts.
pub fn measure(expected: &Picture, actual: &Picture) -> (f64, ErrorMap) {
    let (width, height) = (expected.width() as usize, expected.height() as usize);
    let pixels = [expected, actual].map(Picture::to_rgba8);
    let (mut mean, mut map) = errors(&pixels, width, height, 0);
    if !pixels.iter().all(|rgba| is_opaque(rgba)) {
        let on_white = errors(&pixels, width, height, 255);
        if on_white.0 > mean {
            (mean, map) = on_white;
        }
    }

    let mut error_map = ErrorMap::new(expected, actual, 0.0, |x, y| tile(&map, width, height, [x, y]));
    error_map.level = REGION_SHARE * error_map.peak();
    (mean, error_map)
}

fn is_opaque(rgba: &[u8]) -> bool {
    rgba.as_chunks::<4>().0.iter().all(|pixel| pixel[3] == 255)
}

/// The mean error and that of each pixel, with both pictures over a grey `backdrop`.
fn errors([expected, actual]: &[Vec<u8>; 2], width: usize, height: usize, backdrop: u32) -> (f64, Vec<f32>) {
    const SIZES: &str = "both pictures have the same, valid size";
    let expected = RgbImage::new(width, height, composite(expected, backdrop)).expect(SIZES);
    let actual = RgbImage::new(width, height, composite(actual, backdrop)).expect(SIZES);
    let map = ldr_flip(&expected, &actual, DEFAULT_PPD).expect(SIZES).into_pixels();
    (map.iter().copied().map(f64::from).sum::<f64>() / map.len() as f64, map)
}

/// From straight RGBA to RGB.
fn composite(rgba: &[u8], backdrop: u32) -> Vec<u8> {
    let mut rgb = Vec::with_capacity(rgba.len() / 4 * 3);
    for &[r, g, b, alpha] in rgba.as_chunks().0 {
        let alpha = u32::from(alpha);
        for value in [r, g, b] {
            rgb.push(((u32::from(value) * alpha + backdrop * (255 - alpha) + 127) / 255) as u8);
        }
    }
    rgb
}

/// The errors of the tile at a corner. The picture's edge is repeated outward.
fn tile(map: &[f32], width: usize, height: usize, [x, y]: [usize; 2]) -> Vec<f32> {
    let mut errors = Vec::with_capacity(TILE * TILE);
    for row in y..y + TILE {
        for column in x..x + TILE {
            errors.push(map[row.min(height - 1) * width + column.min(width - 1)]);
        }
    }
    errors
}
