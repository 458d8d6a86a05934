//! Makes tangent-space normal maps: red points right, green points up.

use glam::Vec3;

use super::{Image, Surface, Texels};
use crate::picture::{Layout, Picture};
use crate::srgb;

/// Four hemispheres, each centred a quarter of the side in from a corner, on a flat ground.
pub fn studs(size: u32, radius: f32) -> Picture {
    let cell = size as f32 / 2.0;
    from_normals(size, size, |x, y| {
        let [right, down] = [x, y].map(|texel| ((texel as f32 + 0.5) % cell - cell / 2.0) / radius);
        let height_squared = 1.0 - right * right - down * down;
        if height_squared > 0.0 { Vec3::new(right, -down, height_squared.sqrt()) } else { Vec3::Z }
    })
}

/// Slopes by central differences that wrap round the edges, so the map tiles.
/// White stands `depth` texels above black.
pub fn from_heights(image: Image, depth: f32) -> Picture {
    let image = image.decoded().oriented(true);
    let heights = image.top_level();
    let [width, height] = heights.size();
    let at = |x: u32, y: u32| depth * srgb::luma(heights.get(x % width, y % height));
    from_normals(width, height, |x, y| {
        let rightward = (at(x + 1, y) - at(x + width - 1, y)) / 2.0;
        let upward = (at(x, y + height - 1) - at(x, y + 1)) / 2.0;
        Vec3::new(-rightward, -upward, 1.0).normalize_or(Vec3::Z)
    })
}

/// A grey image is taken as heights, with white a hundredth of its width above black.
pub fn convert_if_height_map(image: Image) -> Image {
    let top = image.top_level().clone().decoded();
    let [width, height] = top.size();
    if !is_grey(&top) {
        return image;
    }
    let normals = from_heights(image, width as f32 / 100.0);
    Image::of(Surface { width, height, texels: Texels::Bytes(normals.to_rgba8()) })
}

fn is_grey(surface: &Surface) -> bool {
    for y in 0..surface.height {
        for x in 0..surface.width {
            let [r, g, b, _] = surface.get(x, y);
            let is_neutral = (r - g).abs().max((r - b).abs()) < 0.05;
            if !is_neutral {
                return false;
            }
        }
    }
    true
}

fn from_normals(width: u32, height: u32, normal: impl Fn(u32, u32) -> Vec3) -> Picture {
    let mut data = Vec::with_capacity(3 * width as usize * height as usize);
    for y in 0..height {
        for x in 0..width {
            data.extend((normal(x, y) * 0.5 + 0.5).to_array().map(srgb::to_byte));
        }
    }
    Picture::new(width, height, Layout::Rgb8, data)
}
