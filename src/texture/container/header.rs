//! What the headers of all containers say, and the levels that follow from that.

use super::pixels::Pixels;
use crate::limits;
use crate::texture::{BlockFormat, Image, Surface, Texels, mipmap};

pub const CUT_OFF: &str = "the file is cut off (truncated)";

#[derive(Clone, Copy)]
pub enum Encoding {
    Blocks(BlockFormat),
    Pixels(Pixels),
}

impl Encoding {
    pub fn from_vulkan(format: u32) -> Option<Self> {
        BlockFormat::from_vulkan(format).map(Self::Blocks).or(Pixels::from_vulkan(format).map(Self::Pixels))
    }
}

/// What a header of any of them says.
pub struct Header {
    pub encoding: Encoding,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub layers: u32,
    pub faces: u32,
    pub levels: u32,
    /// Uncompressed rows are padded to a multiple of this many bytes.
    pub row_alignment: usize,
}

impl Header {
    /// Refuses what cannot be a 2D texture or a cube, and replaces the zeros that mean "one".
    pub fn checked(mut self) -> Result<Self, String> {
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

    pub fn face_bytes(&self, level: u32) -> usize {
        let [width, height] = mipmap::level_size([self.width, self.height], level);
        match self.encoding {
            Encoding::Blocks(format) => format.level_bytes(width, height),
            Encoding::Pixels(pixels) => self.row_bytes(pixels, width) * height as usize,
        }
    }

    fn row_bytes(&self, pixels: Pixels, width: u32) -> usize {
        (pixels.bytes() * width as usize).next_multiple_of(self.row_alignment)
    }

    /// An image with no levels yet.
    pub fn image(&self) -> Image {
        let two_channels = match self.encoding {
            Encoding::Blocks(format) => format.channels() == 2,
            Encoding::Pixels(pixels) => pixels.is_red_green(),
        };
        Image {
            faces: vec![Vec::new(); self.faces as usize],
            top_down: true,
            two_channels,
            is_linear: false,
            was_misread: false,
        }
    }

    /// Adds the next level, whose faces follow one another in `data`.
    pub fn add_level(&self, image: &mut Image, data: &[u8]) -> Result<(), String> {
        let level = image.faces[0].len() as u32;
        let [width, height] = mipmap::level_size([self.width, self.height], level);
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
pub fn orient(mut image: Image, orientation: &[u8]) -> Image {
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
