//! The contents of one texture file.

use std::path::Path;

use super::container::Container;
use super::{Surface, studio};
use crate::decode::{self, Raster};
use crate::input::{Dependencies, Head};
use crate::scene::Builtin;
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
}

impl Image {
    pub fn load(path: &Path, dependencies: &mut Dependencies) -> Result<Self, String> {
        Self::decode(&dependencies.read_checked(path, Self::check_head)?, path)
    }

    pub fn check_head(head: &Head<'_>) -> Result<(), String> {
        match Container::of(head.bytes) {
            Some(container) => container.check_header(head.bytes),
            None => decode::check_head(head),
        }
    }

    pub fn decode(bytes: &[u8], path: &Path) -> Result<Self, String> {
        Self::decode_with(bytes, path, Raster::upright)
    }

    /// Passes over an EXIF orientation, as a model's texture coordinates do.
    pub fn decode_as_stored(bytes: &[u8], path: &Path) -> Result<Self, String> {
        Self::decode_with(bytes, path, |raster| raster)
    }

    fn decode_with(bytes: &[u8], path: &Path, turn: fn(Raster) -> Raster) -> Result<Self, String> {
        match Container::of(bytes) {
            Some(container) => container.decode(bytes),
            None => Ok(Self::of(Surface::from_raster(turn(decode::decode(bytes, path)?)))),
        }
    }

    pub(super) fn of(surface: Surface) -> Self {
        Self { faces: vec![vec![surface]], top_down: true, two_channels: false, is_linear: false }
    }

    pub fn builtin(builtin: Builtin) -> Result<Self, String> {
        let bytes: &[u8] = match builtin {
            Builtin::Tiles => include_bytes!("../../textures/tiles.png"),
            Builtin::Studs => include_bytes!("../../textures/studs.png"),
            Builtin::Ibl => include_bytes!("../../textures/sky.png"),
            Builtin::Studio => return Ok(Self::of(studio::panorama())),
        };
        Self::decode(bytes, Path::new(""))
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
