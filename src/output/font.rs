//! Captions, in a small anti-aliased font.

use image::{Pixel, Rgba, RgbaImage};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

#[derive(Clone, Copy)]
pub struct Font(RasterHeight);

impl Font {
    /// The size that suits a picture of this width.
    pub fn for_width(width: u32) -> Self {
        Self(if width >= 640 { RasterHeight::Size32 } else { RasterHeight::Size16 })
    }

    pub fn height(self) -> u32 {
        self.0.val() as u32
    }

    pub fn advance(self) -> u32 {
        get_raster_width(FontWeight::Regular, self.0) as u32
    }

    /// Draws one line with its top-left corner at `[x, y]`.
    pub fn draw(self, canvas: &mut RgbaImage, [x, y]: [u32; 2], text: &str) {
        let glyph = |c| get_raster(c, FontWeight::Regular, self.0);
        for (glyph, left) in
            text.chars().filter_map(|c| glyph(c).or(glyph('?'))).zip((x..).step_by(self.advance() as usize))
        {
            for (row, y) in glyph.rows().zip(y..) {
                for (&coverage, x) in row.iter().zip(left..) {
                    if let Some(pixel) = canvas.get_pixel_mut_checked(x, y) {
                        pixel.blend(&Rgba([240, 240, 240, coverage]));
                    }
                }
            }
        }
    }
}
