//! DirectDraw Surface files. Their formats are looked up by their Vulkan numbers, as KTX 2's are.

use super::header::{CUT_OFF, Encoding, Header};
use crate::texture::Image;

const HAS_ALPHA: u32 = 0x1;
const HAS_CODE: u32 = 0x4;
const CUBE: u32 = 0x200;
const VOLUME: u32 = 0x20_0000;
const DX10_CUBE: u32 = 0x4;

fn word_at(bytes: &[u8], at: usize) -> Result<u32, &'static str> {
    bytes.get(at..).and_then(|rest| rest.first_chunk()).map(|four| u32::from_le_bytes(*four)).ok_or(CUT_OFF)
}

fn has_dx10_header(bytes: &[u8]) -> Result<bool, String> {
    Ok(word_at(bytes, 80)? & HAS_CODE != 0 && word_at(bytes, 84)?.to_le_bytes() == *b"DX10")
}

pub fn header(bytes: &[u8]) -> Result<Header, String> {
    let word = |at: usize| word_at(bytes, at);
    let (flags, code, shape) = (word(80)?, word(84)?.to_le_bytes(), word(112)?);
    let is_dx10 = has_dx10_header(bytes)?;
    let format = match flags & HAS_CODE {
        0 => from_masks(word(88)?, word(92)?),
        _ if is_dx10 => from_dxgi(word(128)?),
        _ => from_code(&code),
    };
    let is_cube = shape & CUBE != 0 || is_dx10 && word(136)? & DX10_CUBE != 0;
    Header {
        encoding: format.and_then(Encoding::from_vulkan).ok_or("its DDS pixel format is not supported")?,
        width: word(16)?,
        height: word(12)?,
        depth: if shape & VOLUME != 0 { word(24)? } else { 1 },
        layers: if is_dx10 { word(140)? } else { 1 },
        faces: if is_cube { 6 } else { 1 },
        levels: word(28)?,
        row_alignment: 1,
    }
    .checked()
}

pub fn decode(bytes: &[u8]) -> Result<Image, String> {
    let (header, is_dx10, flags) = (header(bytes)?, has_dx10_header(bytes)?, word_at(bytes, 80)?);
    // Each face has all its levels before the next begins.
    let data = bytes.get(if is_dx10 { 148 } else { 128 }..).ok_or(CUT_OFF)?;
    let chain: usize = (0..header.levels).map(|level| header.face_bytes(level)).sum();
    let chains = data.get(..chain * header.faces as usize).ok_or(CUT_OFF)?.chunks(chain);
    let (mut image, mut start) = (header.image(), 0);
    for length in (0..header.levels).map(|level| header.face_bytes(level)) {
        header.add_level(
            &mut image,
            &chains.clone().map(|chain| &chain[start..][..length]).collect::<Vec<_>>().concat(),
        )?;
        start += length;
    }
    let pads_alpha =
        if is_dx10 { [88, 93].contains(&word_at(bytes, 128)?) } else { flags & (HAS_CODE | HAS_ALPHA) == 0 };
    Ok(if pads_alpha { image.map_texels(|[r, g, b, _]| [r, g, b, 1.0]) } else { image })
}

fn from_code(code: &[u8; 4]) -> Option<u32> {
    Some(match code {
        b"DXT1" => 133,
        b"DXT3" => 135,
        b"DXT5" => 137,
        b"ATI1" | b"BC4U" => 139,
        b"BC4S" => 140,
        b"ATI2" | b"BC5U" => 141,
        b"BC5S" => 142,
        // Direct3D 9's numbers for four shorts, four halves and four floats.
        [36, 0, 0, 0] => 91,
        [113, 0, 0, 0] => 97,
        [116, 0, 0, 0] => 109,
        _ => return None,
    })
}

fn from_masks(bits: u32, red_mask: u32) -> Option<u32> {
    Some(match (bits, red_mask) {
        (8, 0xff) => 9,
        (16, 0xf800) => 4,
        (16, 0x7c00) => 8,
        (24, 0xff) => 23,
        (24, 0xff_0000) => 30,
        (32, 0xff) => 37,
        (32, 0xff_0000) => 44,
        _ => return None,
    })
}

fn from_dxgi(format: u32) -> Option<u32> {
    Some(match format {
        2 => 109,
        6 => 106,
        10 => 97,
        11 => 91,
        24 => 64,
        26 => 122,
        27..=29 => 37,
        49 => 16,
        61 => 9,
        67 => 123,
        70..=72 => 133,
        73..=75 => 135,
        76..=78 => 137,
        79 | 80 => 139,
        81 => 140,
        82 | 83 => 141,
        84 => 142,
        85 => 4,
        87 | 88 | 91 | 93 => 44,
        94 | 95 => 143,
        96 => 144,
        97..=99 => 145,
        _ => return None,
    })
}
