//! One rectangle of texels: a mip level, a cube face or a patch.

use super::{BlockFormat, Precision, decompress};
use crate::decode::{Raster, RasterData, finite};

#[derive(Clone)]
pub struct Surface {
    pub width: u32,
    pub height: u32,
    pub texels: Texels,
}

/// Red, green, blue and straight alpha, or compressed blocks.
#[derive(Clone)]
pub enum Texels {
    Bytes(Vec<u8>),
    Shorts(Vec<u16>),
    Floats(Vec<f32>),
    Blocks(BlockFormat, Vec<u8>),
}

impl Surface {
    pub fn from_raster(raster: Raster) -> Self {
        let (width, height) = (raster.width, raster.height);
        let texels = match raster.into_rgba() {
            RasterData::Bytes(bytes) => Texels::Bytes(bytes),
            RasterData::Shorts(shorts) => Texels::Shorts(shorts),
            RasterData::Floats(floats) => Texels::Floats(floats),
        };
        Self { width, height, texels }
    }

    /// Makes a surface from the value at each column and row.
    pub fn from_fn(width: u32, height: u32, precision: Precision, texel: impl Fn(u32, u32) -> [f32; 4]) -> Self {
        fn gather<T>(size: [u32; 2], texel: impl Fn(u32, u32) -> [f32; 4], store: impl Fn(f32) -> T) -> Vec<T> {
            let mut channels = Vec::with_capacity(4 * size[0] as usize * size[1] as usize);
            for y in 0..size[1] {
                for x in 0..size[0] {
                    channels.extend(texel(x, y).map(&store));
                }
            }
            channels
        }
        let size = [width, height];
        let texels = match precision {
            Precision::Byte => Texels::Bytes(gather(size, texel, crate::srgb::to_byte)),
            Precision::Short => Texels::Shorts(gather(size, texel, |value| (value * 65535.0 + 0.5) as u16)),
            Precision::Float => Texels::Floats(gather(size, texel, finite)),
        };
        Self { width, height, texels }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    pub fn precision(&self) -> Precision {
        match &self.texels {
            Texels::Bytes(_) => Precision::Byte,
            Texels::Shorts(_) => Precision::Short,
            Texels::Floats(_) => Precision::Float,
            Texels::Blocks(format, _) => format.precision(),
        }
    }

    pub fn block_format(&self) -> Option<BlockFormat> {
        if let Texels::Blocks(format, _) = self.texels { Some(format) } else { None }
    }

    /// False for blocks, which are not looked into.
    pub fn is_opaque(&self) -> bool {
        match &self.texels {
            // A stretch at a time, which is quicker than a test for each texel.
            Texels::Bytes(bytes) => bytes.as_chunks::<4>().0.chunks(1024).all(|texels| {
                let common_bits = texels.iter().fold(u32::MAX, |bits, &texel| bits & u32::from_ne_bytes(texel));
                common_bits.to_ne_bytes()[3] == u8::MAX
            }),
            Texels::Shorts(shorts) => shorts.as_chunks::<4>().0.iter().all(|texel| texel[3] == u16::MAX),
            Texels::Floats(floats) => floats.as_chunks::<4>().0.iter().all(|texel| texel[3] >= 1.0),
            Texels::Blocks(..) => false,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.texels {
            Texels::Bytes(bytes) | Texels::Blocks(_, bytes) => bytes,
            Texels::Shorts(shorts) => bytemuck::cast_slice(shorts),
            Texels::Floats(floats) => bytemuck::cast_slice(floats),
        }
    }

    /// One texel of a surface that is not compressed.
    #[inline]
    pub fn get(&self, x: u32, y: u32) -> [f32; 4] {
        let index = y as usize * self.width as usize + x as usize;
        match &self.texels {
            Texels::Bytes(bytes) => bytes.as_chunks::<4>().0[index].map(|byte| f32::from(byte) / 255.0),
            Texels::Shorts(shorts) => shorts.as_chunks::<4>().0[index].map(|short| f32::from(short) / 65535.0),
            Texels::Floats(floats) => floats.as_chunks::<4>().0[index],
            Texels::Blocks(..) => unreachable!("blocks are decoded before their texels are read"),
        }
    }

    pub fn map(&self, precision: Precision, change: impl Fn([f32; 4]) -> [f32; 4]) -> Self {
        Self::from_fn(self.width, self.height, precision, |x, y| change(self.get(x, y)))
    }

    /// The same surface without compression.
    pub fn decoded(self) -> Self {
        let Texels::Blocks(format, blocks) = &self.texels else { return self };
        let texels = match *format {
            BlockFormat::Bc6 { signed } => Texels::Floats(decompress::bc6h(signed, blocks, self.size())),
            format => Texels::Bytes(decompress::to_rgba8(format, blocks, self.size())),
        };
        Self { width: self.width, height: self.height, texels }
    }

    /// The same surface without compression, and with its rows in the other order.
    pub fn flipped(self) -> Self {
        fn flip<T>(channels: &mut [T], width: u32) {
            let mut rows = channels.chunks_exact_mut(4 * width as usize);
            while let (Some(first), Some(last)) = (rows.next(), rows.next_back()) {
                first.swap_with_slice(last);
            }
        }
        let mut surface = self.decoded();
        match &mut surface.texels {
            Texels::Bytes(bytes) | Texels::Blocks(_, bytes) => flip(bytes, surface.width),
            Texels::Shorts(shorts) => flip(shorts, surface.width),
            Texels::Floats(floats) => flip(floats, surface.width),
        }
        surface
    }
}
