//! Decodes BCn, ETC2, EAC and ASTC blocks on the CPU. `blocks` always holds [`BlockFormat::level_bytes`] bytes.

use texture2ddecoder as etc;

use super::blocks::BlockFormat::{self, *};
use crate::{input, srgb};

type Texel = [u8; 4];

/// For every format but BC6H.
pub fn to_rgba8(format: BlockFormat, blocks: &[u8], size: [u32; 2]) -> Vec<u8> {
    assemble(format, blocks, size, |block, out| decode_block(format, block, out))
}

pub fn bc6h(signed: bool, blocks: &[u8], size: [u32; 2]) -> Vec<f32> {
    assemble(Bc6 { signed }, blocks, size, |block, out| decode_bc6h(signed, block, out))
}

/// Decodes each block, and copies the part of it that lies inside the level.
fn assemble<T: Copy + Default>(
    format: BlockFormat,
    blocks: &[u8],
    [width, height]: [u32; 2],
    decode: impl Fn(&[u8], &mut [[T; 4]]),
) -> Vec<T> {
    let [across, down] = format.block_size().map(|side| side as usize);
    let (width, height) = (width as usize, height as usize);
    let mut texels = vec![[T::default(); 4]; width * height];
    let mut tile = vec![[T::default(); 4]; across * down];
    for (index, block) in blocks.chunks_exact(format.block_bytes()).enumerate() {
        decode(block, &mut tile);
        let (x, y) = (index % width.div_ceil(across) * across, index / width.div_ceil(across) * down);
        let shown = across.min(width - x);
        for (row, source) in (y..height).zip(tile.chunks(across)) {
            texels[row * width + x..][..shown].copy_from_slice(&source[..shown]);
        }
    }
    texels.into_flattened()
}

fn decode_bc6h(signed: bool, block: &[u8], out: &mut [[f32; 4]]) {
    let mut rgb = [[0.0; 3]; 16];
    bcdec_rs::bc6h_float(block, rgb.as_flattened_mut(), 12, signed);
    for (out, [r, g, b]) in out.iter_mut().zip(rgb) {
        *out = [r, g, b, 1.0];
    }
}

fn decode_block(format: BlockFormat, block: &[u8], out: &mut [Texel]) {
    match format {
        Etc2Rgb => decode_bgra(block, out, etc::decode_etc2_rgb_block),
        Etc2RgbA1 => decode_bgra(block, out, etc::decode_etc2_rgba1_block),
        Etc2Rgba => decode_bgra(block, out, etc::decode_etc2_rgba8_block),
        EacR { signed } | EacRg { signed } => decode_eac(signed, block, out),
        Astc(_) => {
            let [across, down] = format.block_size();
            decode_bgra(block, out, |block, out| etc::decode_astc_block(block, across as usize, down as usize, out));
        }
        Bc1 { .. } => bcdec_rs::bc1(block, out.as_flattened_mut(), 16),
        Bc2 => bcdec_rs::bc2(block, out.as_flattened_mut(), 16),
        Bc3 => bcdec_rs::bc3(block, out.as_flattened_mut(), 16),
        Bc7 => bcdec_rs::bc7(block, out.as_flattened_mut(), 16),
        Bc4 { signed } | Bc5 { signed } => decode_rgtc(signed, block, out),
        Bc6 { .. } => unreachable!("BC6H decodes to floats"),
    }
    if format.channels() == 1 {
        for texel in out {
            *texel = [texel[0], texel[0], texel[0], 255];
        }
    } else if format == (Bc1 { alpha: false }) {
        for texel in out {
            texel[3] = 255;
        }
    } else if format == Etc2RgbA1 {
        for texel in out.iter_mut().filter(|texel| texel[3] == 0) {
            *texel = [0; 4];
        }
    }
}

/// Runs one of `texture2ddecoder`'s decoders, which write words of BGRA and may panic.
fn decode_bgra(block: &[u8], out: &mut [Texel], decode: impl Fn(&[u8], &mut [u32])) {
    /// The ASTC specification gives an invalid block this colour, magenta.
    const ERROR_COLOR: u32 = 0xffff_00ff;
    let mut words = [0xff00_0000_u32; 144];
    let decoded = input::guard(|| {
        decode(block, &mut words);
        Ok(())
    });
    if decoded.is_err() {
        words.fill(ERROR_COLOR);
    }
    for (out, word) in out.iter_mut().zip(&words) {
        let [b, g, r, a] = word.to_le_bytes();
        *out = [r, g, b, a];
    }
}

/// The crate's EAC decoder reads its indices in the wrong byte order. To eight bits, an EAC channel is an ETC2 alpha
/// block, with its base in two's complement when it is signed.
fn decode_eac(signed: bool, block: &[u8], out: &mut [Texel]) {
    out.fill([0, 0, 0, 255]);
    for (channel, mut half) in block.as_chunks::<8>().0.iter().copied().enumerate() {
        half[0] ^= u8::from(signed) << 7;
        let mut alphas = [0; 16];
        etc::decode_etc2_a8_block(&half, &mut alphas);
        for (out, word) in out.iter_mut().zip(alphas) {
            out[channel] = (word >> 24) as u8;
        }
    }
}

/// BC4 and BC5: eight bytes for each channel.
fn decode_rgtc(signed: bool, block: &[u8], out: &mut [Texel]) {
    out.fill([0, 0, 0, 255]);
    for (channel, half) in block.chunks(8).enumerate() {
        let mut values = [0.0; 16];
        bcdec_rs::bc4_float(half, &mut values, 4, signed);
        for (out, value) in out.iter_mut().zip(values) {
            out[channel] = srgb::to_byte(if signed { 0.5 + 0.5 * value } else { value });
        }
    }
}
