//! The contents of one texture file.

use super::Surface;
use crate::srgb;

pub struct Image {
    /// One face, or a cube's six. Each holds its mip levels, the largest first, and has at least one.
    pub faces: Vec<Vec<Surface>>,
    /// Whether the first stored row is the top one.
    pub top_down: bool,
    /// Only red and green are stored, so a normal map's third component must be worked out.
    pub two_channels: bool,
    /// Its file says that it holds linear light, so it is never sRGB-decoded.
    pub is_linear: bool,
    /// An earlier release read it wrongly.
    pub was_misread: bool,
}

impl Image {
    pub(super) fn of(surface: Surface) -> Self {
        Self { faces: vec![vec![surface]], top_down: true, two_channels: false, is_linear: false, was_misread: false }
    }

    pub fn top_level(&self) -> &Surface {
        &self.faces[0][0]
    }

    pub(super) fn map(self, change: impl Fn(Surface) -> Surface) -> Self {
        Self { faces: self.faces.into_iter().map(|levels| levels.into_iter().map(&change).collect()).collect(), ..self }
    }

    pub fn decoded(self) -> Self {
        self.map(Surface::decoded)
    }

    /// Puts the rows in the wanted order. Blocks have to be decoded for that.
    pub fn oriented(self, top_down: bool) -> Self {
        if self.top_down == top_down { self } else { Self { top_down, ..self.map(Surface::flipped) } }
    }

    /// Completes a two-channel normal map with the blue that makes each normal a unit vector.
    pub fn with_normal_z(self) -> Self {
        self.map_texels(|[r, g, _, a]| {
            let z = (1.0 - (2.0 * r - 1.0).powi(2) - (2.0 * g - 1.0).powi(2)).max(0.0).sqrt();
            [r, g, 0.5 + 0.5 * z, a]
        })
    }

    /// If it has no alpha, its grey becomes that.
    pub fn into_opacity(self) -> Self {
        let image = self.decoded();
        if image.top_level().is_opaque() { image.map_texels(|texel| [srgb::luma(texel); 4]) } else { image }
    }

    pub(super) fn map_texels(self, change: impl Fn([f32; 4]) -> [f32; 4]) -> Self {
        self.decoded().map(|surface| surface.map(surface.precision(), &change))
    }
}
