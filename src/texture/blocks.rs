//! The block-compressed formats: their sizes, and their GL and Vulkan numbers.

use super::precision::Precision;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockFormat {
    Bc1 {
        alpha: bool,
    },
    Bc2,
    Bc3,
    Bc4 {
        signed: bool,
    },
    Bc5 {
        signed: bool,
    },
    Bc6 {
        signed: bool,
    },
    Bc7,
    /// ETC1 too: its blocks are valid ETC2.
    Etc2Rgb,
    Etc2RgbA1,
    Etc2Rgba,
    EacR {
        signed: bool,
    },
    EacRg {
        signed: bool,
    },
    /// An index into [`ASTC_SIZES`].
    Astc(u8),
}

use BlockFormat::*;

/// In the order that both GL and Vulkan number them.
const ASTC_SIZES: [[u32; 2]; 14] = [
    [4, 4],
    [5, 4],
    [5, 5],
    [6, 5],
    [6, 6],
    [8, 5],
    [8, 6],
    [8, 8],
    [10, 5],
    [10, 6],
    [10, 8],
    [10, 10],
    [12, 10],
    [12, 12],
];

const GL_ETC1_RGB8: u32 = 0x8d64;

impl BlockFormat {
    pub fn all() -> impl Iterator<Item = Self> {
        let pairs = [false, true].into_iter().flat_map(|signed| {
            [Bc1 { alpha: signed }, Bc4 { signed }, Bc5 { signed }, Bc6 { signed }, EacR { signed }, EacRg { signed }]
        });
        pairs.chain([Bc2, Bc3, Bc7, Etc2Rgb, Etc2RgbA1, Etc2Rgba]).chain((0..ASTC_SIZES.len() as u8).map(Astc))
    }

    /// The GL internal format, that of its sRGB variant, and the Vulkan format. Vulkan's sRGB variant is the next number.
    fn numbers(self) -> (u32, Option<u32>, u32) {
        match self {
            Bc1 { alpha } => (0x83f0 + u32::from(alpha), Some(0x8c4c + u32::from(alpha)), 131 + 2 * u32::from(alpha)),
            Bc2 => (0x83f2, Some(0x8c4e), 135),
            Bc3 => (0x83f3, Some(0x8c4f), 137),
            Bc4 { signed } => (0x8dbb + u32::from(signed), None, 139 + u32::from(signed)),
            Bc5 { signed } => (0x8dbd + u32::from(signed), None, 141 + u32::from(signed)),
            Bc6 { signed } => (0x8e8f - u32::from(signed), None, 143 + u32::from(signed)),
            Bc7 => (0x8e8c, Some(0x8e8d), 145),
            Etc2Rgb => (0x9274, Some(0x9275), 147),
            Etc2RgbA1 => (0x9276, Some(0x9277), 149),
            Etc2Rgba => (0x9278, Some(0x9279), 151),
            EacR { signed } => (0x9270 + u32::from(signed), None, 153 + u32::from(signed)),
            EacRg { signed } => (0x9272 + u32::from(signed), None, 155 + u32::from(signed)),
            Astc(size) => (0x93b0 + u32::from(size), Some(0x93d0 + u32::from(size)), 157 + 2 * u32::from(size)),
        }
    }

    pub fn gl_format(self, srgb: bool) -> Option<u32> {
        if srgb { self.numbers().1 } else { Some(self.numbers().0) }
    }

    pub fn from_gl(number: u32) -> Option<Self> {
        if number == GL_ETC1_RGB8 {
            return Some(Etc2Rgb);
        }
        Self::all().find(|format| format.gl_format(false) == Some(number) || format.gl_format(true) == Some(number))
    }

    pub fn from_vulkan(number: u32) -> Option<Self> {
        Self::all().find(|format| {
            let (_, srgb_variant, vulkan) = format.numbers();
            number == vulkan || (srgb_variant.is_some() && number == vulkan + 1)
        })
    }

    pub fn name(self) -> String {
        match self {
            Bc1 { .. } => "BC1",
            Bc2 => "BC2",
            Bc3 => "BC3",
            Bc4 { .. } => "BC4",
            Bc5 { .. } => "BC5",
            Bc6 { .. } => "BC6H",
            Bc7 => "BC7",
            Etc2Rgb | Etc2RgbA1 | Etc2Rgba => "ETC2",
            EacR { .. } | EacRg { .. } => "EAC",
            Astc(_) => "ASTC",
        }
        .into()
    }

    /// Texels across and down one block.
    pub fn block_size(self) -> [u32; 2] {
        if let Astc(size) = self { ASTC_SIZES[usize::from(size)] } else { [4, 4] }
    }

    pub fn block_bytes(self) -> usize {
        if matches!(self, Bc1 { .. } | Bc4 { .. } | Etc2Rgb | Etc2RgbA1 | EacR { .. }) { 8 } else { 16 }
    }

    pub fn level_bytes(self, width: u32, height: u32) -> usize {
        let [across, down] = self.block_size();
        width.div_ceil(across) as usize * height.div_ceil(down) as usize * self.block_bytes()
    }

    pub fn precision(self) -> Precision {
        if matches!(self, Bc6 { .. }) { Precision::Float } else { Precision::Byte }
    }

    pub fn channels(self) -> usize {
        match self {
            Bc4 { .. } | EacR { .. } => 1,
            Bc5 { .. } | EacRg { .. } => 2,
            _ => 4,
        }
    }

    /// GL samples these from -1 to 1; decoding maps them to the 0 to 1 that every other texture has.
    pub fn is_signed_integer(self) -> bool {
        matches!(self, Bc4 { signed: true } | Bc5 { signed: true } | EacR { signed: true } | EacRg { signed: true })
    }
}
