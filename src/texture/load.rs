//! Reads an [`Image`] from a texture container, an ordinary image file or a built-in.

use std::path::Path;

use super::container::Container;
use super::{Image, Surface, studio};
use crate::decode::{self, Raster};
use crate::input::{Dependencies, Head};
use crate::scene::Builtin;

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

    fn decode_with(bytes: &[u8], path: &Path, orient: fn(Raster) -> Raster) -> Result<Self, String> {
        match Container::of(bytes) {
            Some(container) => container.decode(bytes),
            None => {
                let image = Self::of(Surface::from_raster(orient(decode::decode(bytes, path)?)));
                Ok(Self { was_misread: decode::exr::is_layered_or_cropped(bytes), ..image })
            }
        }
    }

    pub fn builtin(builtin: Builtin) -> Result<Self, String> {
        let bytes: &[u8] = match builtin {
            Builtin::Tiles => include_bytes!("../../textures/tiles.png"),
            Builtin::Studs => include_bytes!("../../textures/studs.png"),
            Builtin::Sky => include_bytes!("../../textures/sky.png"),
            Builtin::Studio => return Ok(Self::of(studio::panorama())),
        };
        Self::decode(bytes, Path::new(""))
    }
}
