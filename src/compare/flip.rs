//! NVIDIA's FLIP (Andersson et al., 2020), through `flip-rs`, at its standard viewing distance.

use flip_rs::{DEFAULT_PPD, RgbImage, ldr_flip};

use super::field::{Field, TILE};
use crate::picture::Picture;

/// Regions hold the pixels with at least this share of the greatest error.
const REGION_SHARE: f32 = 0.25;

/// FLIP knows nothing of alpha, so pictures that have any are judged on black and on white, and the worse counts.
pub fn measure(expected: &Picture, actual: &Picture) -> (f64, Field) {
    let (width, height) = (expected.width() as usize, expected.height() as usize);
    let pixels = [expected, actual].map(Picture::to_rgba8);
    let errors = |backdrop: u32| {
        let [old, new] = pixels.each_ref().map(|pixels| {
            let over =
                |value: u8, alpha: u32| ((u32::from(value) * alpha + backdrop * (255 - alpha) + 127) / 255) as u8;
            let rgb =
                pixels.as_chunks().0.iter().flat_map(|&[r, g, b, a]| [r, g, b].map(|value| over(value, a.into())));
            RgbImage::new(width, height, rgb.collect::<Vec<u8>>())
        });
        let map =
            old.and_then(|old| ldr_flip(&old, &new?, DEFAULT_PPD)).expect("both pictures have the same, valid size");
        let map = map.into_pixels();
        (map.iter().map(|&error| f64::from(error)).sum::<f64>() / map.len() as f64, map)
    };
    let is_opaque = pixels.iter().all(|pixels| pixels.as_chunks::<4>().0.iter().all(|pixel| pixel[3] == 255));
    let on_black = errors(0);
    let on_white = (!is_opaque).then(|| errors(255));
    let (mean, map) = on_white.filter(|on_white| on_white.0 > on_black.0).unwrap_or(on_black);

    let mut field = Field::new(expected, actual, 0.0, |x, y| {
        let error = |index: usize| map[(y + index / TILE).min(height - 1) * width + (x + index % TILE).min(width - 1)];
        (0..TILE * TILE).map(error).collect()
    });
    field.level = REGION_SHARE * field.peak();
    (mean, field)
}
