//! The files that hold textures as a GPU has them: KTX 1, KTX 2 and DDS.

mod basis;
mod dds;
mod ktx_1;
mod ktx_2;
mod pixels;

use pixels::Pixels;

use super::{BlockFormat, Image, Surface, Texels};
use crate::{input, limits};

const CUT_OFF: &str = "the file is cut off (truncated)";

#[derive(Clone, Copy)]
pub enum Container {
    Ktx1,
    Ktx2,
    Dds,
}

impl Container {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            _ if bytes.starts_with(b"\xabKTX 11") => Some(Self::Ktx1),
            _ if bytes.starts_with(b"\xabKTX ") => Some(Self::Ktx2),
            _ if bytes.starts_with(b"DDS ") => Some(Self::Dds),
            _ => None,
        }
    }

    pub fn check_header(self, bytes: &[u8]) -> Result<(), String> {
        match self {
            Self::Ktx1 => ktx_1::Start::read(bytes).map(drop),
            Self::Ktx2 => ktx_2::headers(bytes).map(drop),
            Self::Dds => dds::header(bytes).map(drop),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Result<Image, String> {
        input::guard(|| match self {
            Self::Ktx1 => ktx_1::decode(bytes),
            Self::Ktx2 => ktx_2::decode(bytes),
            Self::Dds => dds::decode(bytes),
        })
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    Blocks(BlockFormat),
    Pixels(Pixels),
}

impl Encoding {
    fn from_vulkan(format: u32) -> Option<Self> {
        BlockFormat::from_vulkan(format).map(Self::Blocks).or(Pixels::from_vulkan(format).map(Self::Pixels))
    }
}

/// What a header of any of them says.
pub struct Header {
    encoding: Encoding,
    width: u32,
    height: u32,
    depth: u32,
    layers: u32,
    faces: u32,
    levels: u32,
    /// Uncompressed rows are padded to a multiple of this many bytes.
    row_alignment: usize,
}

impl Header {
    /// Refuses what cannot be a 2D texture or a cube, and replaces the zeros that mean "one".
    fn checked(mut self) -> Result<Self, String> {
        (self.height, self.levels) = (self.height.max(1), self.levels.max(1));
        limits::check_sides(self.width, self.height)?;
        if self.depth > 1 || self.layers > 1 {
            return Err("3D and array textures are not supported".into());
        }
        if ![1, 6].contains(&self.faces) {
            return Err(format!("it has {} faces, not 1 or 6", self.faces));
        }
        if self.levels > self.width.max(self.height).ilog2() + 1 {
            return Err(format!("a {}x{} texture cannot have {} mip levels", self.width, self.height, self.levels));
        }
        limits::check_unpacked(self.face_bytes(0) as u64 * u64::from(self.faces))?;
        Ok(self)
    }

    fn face_bytes(&self, level: u32) -> usize {
        let [width, height] = super::mipmap::level_size([self.width, self.height], level);
        match self.encoding {
            Encoding::Blocks(format) => format.level_bytes(width, height),
            Encoding::Pixels(pixels) => self.row_bytes(pixels, width) * height as usize,
        }
    }

    fn row_bytes(&self, pixels: Pixels, width: u32) -> usize {
        (pixels.bytes() * width as usize).next_multiple_of(self.row_alignment)
    }

    /// An image with no levels yet.
    fn image(&self) -> Image {
        let two_channels = match self.encoding {
            Encoding::Blocks(format) => format.channels() == 2,
            Encoding::Pixels(pixels) => pixels.is_red_green(),
        };
        Image { faces: vec![Vec::new(); self.faces as usize], top_down: true, two_channels, is_linear: false }
    }

    /// Adds the next level, whose faces follow one another in `data`.
    fn add_level(&self, image: &mut Image, data: &[u8]) -> Result<(), String> {
        let level = image.faces[0].len() as u32;
        let [width, height] = super::mipmap::level_size([self.width, self.height], level);
        let data = data.get(..self.face_bytes(level) * image.faces.len()).ok_or(CUT_OFF)?;
        for (levels, bytes) in image.faces.iter_mut().zip(data.chunks(self.face_bytes(level))) {
            levels.push(match self.encoding {
                Encoding::Blocks(format) => Surface { width, height, texels: Texels::Blocks(format, bytes.to_vec()) },
                Encoding::Pixels(pixels) => pixels.surface(bytes, width, height, self.row_bytes(pixels, width)),
            });
        }
        Ok(())
    }
}

/// Applies the orientation's letters: `r` or `l` for the way s runs, `d` or `u` for t.
fn orient(mut image: Image, orientation: &[u8]) -> Image {
    image.top_down = !orientation.contains(&b'u');
    if orientation.contains(&b'l') {
        image = image.decoded();
        for level in image.faces.iter_mut().flatten() {
            let mirrored = |x, y| level.get(level.width - 1 - x, y);
            *level = Surface::from_fn(level.width, level.height, level.precision(), mirrored);
        }
    }
    image
}
