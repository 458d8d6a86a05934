//! How a texture is kept in GL, and the conversion of texels to suit.

use super::precision::Precision;
use super::{BlockFormat, Surface};
use crate::scene::Format;
use crate::srgb;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// Eight bits a channel or fewer. With `srgb`, GL decodes each texel before it filters.
    Small {
        format: Format,
        srgb: bool,
    },
    Shorts,
    /// With `linear`, texels that were sRGB-encoded are decoded on the way in.
    Floats {
        linear: bool,
    },
    Blocks {
        format: BlockFormat,
        srgb: bool,
    },
}

impl Storage {
    /// For texels that are not compressed. `linear` asks that sampling gives linear light.
    pub fn choose(precision: Precision, format: Format, linear: bool) -> Self {
        match (format, precision) {
            (Format::Auto, Precision::Short) if !linear => Self::Shorts,
            (Format::Auto, Precision::Short | Precision::Float) => Self::Floats { linear },
            _ => Self::Small { format, srgb: linear },
        }
    }

    /// For blocks that GL can sample as they are.
    pub fn for_blocks(format: BlockFormat, linear: bool) -> Option<Self> {
        let srgb = linear && format.precision() != Precision::Float;
        (!format.is_signed_integer() && format.gl_format(srgb).is_some()).then_some(Self::Blocks { format, srgb })
    }

    /// What takes the place of blocks on a driver that lacks their format.
    pub fn without_blocks(self) -> Self {
        match self {
            Self::Blocks { format, srgb } => Self::choose(format.precision(), Format::Auto, srgb),
            other => other,
        }
    }

    pub fn is_srgb(self) -> bool {
        matches!(self, Self::Small { srgb: true, .. } | Self::Blocks { srgb: true, .. })
    }

    pub fn is_luminance(self) -> bool {
        matches!(self, Self::Small { format: Format::Luminance | Format::LuminanceAlpha, .. })
    }

    /// Small formats are rounded here, because a driver may round otherwise or keep more bits than asked.
    pub fn convert(self, surface: Surface) -> Surface {
        let (format, srgb) = match (self, surface.precision()) {
            (Self::Small { format: Format::Auto | Format::Rgba8, .. }, Precision::Byte) => return surface,
            (Self::Small { format, srgb }, _) => (format, srgb),
            (Self::Floats { linear: true }, Precision::Byte | Precision::Short) => {
                return surface.map(Precision::Float, |texel| apply_transfer(texel, srgb::decode));
            }
            _ => return surface,
        };
        let is_light = srgb && surface.precision() == Precision::Float;
        surface.map(Precision::Byte, |texel| {
            quantize(if is_light { apply_transfer(texel, srgb::encode) } else { texel }, format)
        })
    }
}

#[inline]
fn apply_transfer([r, g, b, a]: [f32; 4], transfer: fn(f32) -> f32) -> [f32; 4] {
    [transfer(r), transfer(g), transfer(b), a]
}

/// What is left of a texel in a format.
#[inline]
fn quantize(texel: [f32; 4], format: Format) -> [f32; 4] {
    let ([r, g, b, a], grey) = (texel, srgb::luma(texel));
    match format {
        Format::Auto | Format::Rgba8 => texel,
        Format::Rgb8 => [r, g, b, 1.0],
        Format::Luminance => [grey, grey, grey, 1.0],
        Format::LuminanceAlpha => [grey, grey, grey, a],
        Format::Alpha => [0.0, 0.0, 0.0, a],
        Format::Rgb565 => [rounded(r, 5), rounded(g, 6), rounded(b, 5), 1.0],
        Format::Rgba4444 => texel.map(|value| rounded(value, 4)),
        Format::Rgba5551 => [rounded(r, 5), rounded(g, 5), rounded(b, 5), rounded(a, 1)],
    }
}

fn rounded(value: f32, bits: u32) -> f32 {
    let steps = ((1 << bits) - 1) as f32;
    (value.clamp(0.0, 1.0) * steps).round() / steps
}
