//! The block-compressed formats: their sizes, their GL and Vulkan numbers, and decoding on the CPU.

use super::surface::Precision;
use super::{Surface, Texels};
use crate::input;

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

    /// The GL internal format, that of its sRGB twin, and the Vulkan format. Vulkan's twin is the next number.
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
        let found = Self::all().find(|format| [false, true].iter().any(|&srgb| format.gl_format(srgb) == Some(number)));
        found.or((number == GL_ETC1_RGB8).then_some(Etc2Rgb))
    }

    pub fn from_vulkan(number: u32) -> Option<Self> {
        Self::all().find(|format| {
            let (_, twin, vulkan) = format.numbers();
            number == vulkan || (twin.is_some() && number == vulkan + 1)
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

    fn block_bytes(self) -> usize {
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

    /// `blocks` holds [`Self::level_bytes`] bytes.
    pub fn decode(self, blocks: &[u8], width: u32, height: u32) -> Surface {
        let texels = match self {
            Bc6 { signed } => Texels::Floats(self.assemble(blocks, width, height, |block, out| {
                let mut rgb = [[0.0; 3]; 16];
                bcdec_rs::bc6h_float(block, rgb.as_flattened_mut(), 12, signed);
                out.iter_mut().zip(rgb).for_each(|(out, [r, g, b])| *out = [r, g, b, 1.0]);
            })),
            _ => Texels::Bytes(self.assemble(blocks, width, height, |block, out| self.decode_block(block, out))),
        };
        Surface { width, height, texels }
    }

    fn assemble<T: Copy + Default>(
        self,
        blocks: &[u8],
        width: u32,
        height: u32,
        decode: impl Fn(&[u8], &mut [[T; 4]]),
    ) -> Vec<T> {
        let ([across, down], width, height) = (self.block_size().map(|n| n as usize), width as usize, height as usize);
        let mut texels = vec![[T::default(); 4]; width * height];
        let mut tile = vec![[T::default(); 4]; across * down];
        for (index, block) in blocks.chunks_exact(self.block_bytes()).enumerate() {
            decode(block, &mut tile);
            let (x, y) = (index % width.div_ceil(across) * across, index / width.div_ceil(across) * down);
            let shown = across.min(width - x);
            for (row, source) in (y..height).zip(tile.chunks(across)) {
                texels[row * width + x..][..shown].copy_from_slice(&source[..shown]);
            }
        }
        texels.into_flattened()
    }

    fn decode_block(self, block: &[u8], out: &mut [[u8; 4]]) {
        use texture2ddecoder as etc;
        let mut packed = [0xff00_0000_u32; 144];
        let mut unpack = |decode: &dyn Fn(&mut [u32])| {
            // The ASTC specification gives an invalid block the error colour, magenta.
            let decoded = input::guard(|| {
                decode(&mut packed);
                Ok(())
            });
            if decoded.is_err() {
                packed.fill(0xffff_00ff);
            }
            out.iter_mut().zip(packed.map(u32::to_le_bytes)).for_each(|(out, [b, g, r, a])| *out = [r, g, b, a]);
        };
        match self {
            Etc2Rgb => unpack(&|out| etc::decode_etc2_rgb_block(block, out)),
            Etc2RgbA1 => unpack(&|out| etc::decode_etc2_rgba1_block(block, out)),
            Etc2Rgba => unpack(&|out| etc::decode_etc2_rgba8_block(block, out)),
            // The crate's EAC decoder reads its indices in the wrong byte order. To eight bits, an EAC channel is
            // an ETC2 alpha block, with its base in two's complement when it is signed.
            EacR { signed } | EacRg { signed } => {
                out.fill([0, 0, 0, 255]);
                for (channel, mut half) in block.as_chunks::<8>().0.iter().copied().enumerate() {
                    half[0] ^= u8::from(signed) << 7;
                    let mut alphas = [0; 16];
                    etc::decode_etc2_a8_block(&half, &mut alphas);
                    out.iter_mut().zip(alphas).for_each(|(out, packed)| out[channel] = (packed >> 24) as u8);
                }
            }
            Astc(_) => {
                let [across, down] = self.block_size().map(|n| n as usize);
                unpack(&|out| etc::decode_astc_block(block, across, down, out));
            }
            Bc1 { .. } => bcdec_rs::bc1(block, out.as_flattened_mut(), 16),
            Bc2 => bcdec_rs::bc2(block, out.as_flattened_mut(), 16),
            Bc3 => bcdec_rs::bc3(block, out.as_flattened_mut(), 16),
            Bc7 => bcdec_rs::bc7(block, out.as_flattened_mut(), 16),
            Bc4 { signed } | Bc5 { signed } => {
                out.fill([0, 0, 0, 255]);
                for (channel, half) in block.chunks(8).enumerate() {
                    let mut values = [0.0; 16];
                    bcdec_rs::bc4_float(half, &mut values, 4, signed);
                    let bytes =
                        values.map(|value| crate::srgb::to_byte(if signed { 0.5 + 0.5 * value } else { value }));
                    out.iter_mut().zip(bytes).for_each(|(out, byte)| out[channel] = byte);
                }
            }
            Bc6 { .. } => unreachable!("BC6H decodes to floats"),
        }
        if self.channels() == 1 {
            out.iter_mut().for_each(|texel| *texel = [texel[0], texel[0], texel[0], 255]);
        } else if self == (Bc1 { alpha: false }) {
            out.iter_mut().for_each(|texel| texel[3] = 255);
        } else if self == Etc2RgbA1 {
            out.iter_mut().filter(|texel| texel[3] == 0).for_each(|texel| *texel = [0; 4]);
        }
    }
}
