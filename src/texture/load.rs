//! Reads an [`Image`] from a texture container, an ordinary image file or a built-in.

use std::path::Path;

use super::container::Container;
use super::{Image, Surface, stand_ins, studio};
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
        let decode = |bytes: &[u8]| Self::decode(bytes, Path::new(""));
        Ok(Self::of(match builtin {
            Builtin::Tiles => return decode(include_bytes!("../../textures/tiles.png")),
            Builtin::Studs => return decode(include_bytes!("../../textures/studs.png")),
            Builtin::Sky => return decode(include_bytes!("../../textures/sky.png")),
            Builtin::Studio => studio::panorama(),
            Builtin::Noise => stand_ins::noise(256),
            Builtin::SmallNoise => stand_ins::noise(64),
            Builtin::GreyNoise => stand_ins::grey_noise(256),
            Builtin::SmallGreyNoise => stand_ins::grey_noise(64),
            Builtin::BlueNoise => stand_ins::blue_noise(),
            Builtin::Bayer => stand_ins::bayer(),
            Builtin::Font => stand_ins::font(),
            Builtin::Photo => stand_ins::photo(1024),
            Builtin::SmallPhoto => stand_ins::photo(512),
            Builtin::Sprites => stand_ins::sprites(),
            Builtin::Keyboard => stand_ins::black(256, 3),
            Builtin::Silence => stand_ins::silence(),
            Builtin::Black => stand_ins::black(1, 1),
        }))
    }
}
