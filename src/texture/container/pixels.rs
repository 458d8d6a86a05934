//! The uncompressed KTX formats.

use half::f16;

use crate::texture::Surface;
use crate::texture::precision::Precision;

#[derive(Clone, Copy, PartialEq)]
enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Grey,
}

use Channel::*;

const GREY: &[Channel] = &[Grey];
const RG: &[Channel] = &[Red, Green];
const RGB: &[Channel] = &[Red, Green, Blue];
const BGR: &[Channel] = &[Blue, Green, Red];
const RGBA: &[Channel] = &[Red, Green, Blue, Alpha];
const BGRA: &[Channel] = &[Blue, Green, Red, Alpha];

#[derive(Clone, Copy)]
enum Number {
    Byte,
    Short,
    Half,
    Float,
    /// Each channel's bit count in one word, starting from the highest bits.
    Packed(&'static [u32]),
    /// Ten bits for each colour starting from the lowest, then two of alpha.
    TenBit,
    /// Floats of 11, 11 and 10 bits.
    SmallFloats,
    /// Three 9-bit mantissas and one 5-bit exponent.
    SharedExponent,
}

use Number::*;

#[derive(Clone, Copy)]
pub struct Pixels(&'static [Channel], Number);

impl Pixels {
    pub fn from_gl(format: u32, gl_type: u32) -> Option<Self> {
        let channels = match format {
            0x1903 | 0x1909 => GREY,
            0x1906 => &[Alpha],
            0x190a => &[Grey, Alpha],
            0x8227 => RG,
            0x1907 | 0x8c40 => RGB,
            0x1908 | 0x8c42 => RGBA,
            0x80e0 => BGR,
            0x80e1 => BGRA,
            _ => return None,
        };
        let number = match (gl_type, channels.len()) {
            (0x1401, _) | (0x8367, 4) => Byte,
            (0x1403, _) => Short,
            (0x140b | 0x8d61, _) => Half,
            (0x1406, _) => Float,
            (0x8363, 3) => Packed(&[5, 6, 5]),
            (0x8033, 4) => Packed(&[4, 4, 4, 4]),
            (0x8034, 4) => Packed(&[5, 5, 5, 1]),
            (0x8368, 4) => TenBit,
            (0x8c3b, 3) => SmallFloats,
            (0x8c3e, 3) => SharedExponent,
            _ => return None,
        };
        Some(Self(channels, number))
    }

    pub fn from_vulkan(format: u32) -> Option<Self> {
        let by_count = |count: u32| [GREY, RG, RGB, RGBA][count as usize];
        Some(match format {
            2 | 3 => Self(if format == 2 { RGBA } else { BGRA }, Packed(&[4, 4, 4, 4])),
            4 | 5 => Self(if format == 4 { RGB } else { BGR }, Packed(&[5, 6, 5])),
            6 | 7 => Self(if format == 6 { RGBA } else { BGRA }, Packed(&[5, 5, 5, 1])),
            8 => Self(&[Alpha, Red, Green, Blue], Packed(&[1, 5, 5, 5])),
            9 | 15 => Self(GREY, Byte),
            16 | 22 => Self(RG, Byte),
            23 | 29 => Self(RGB, Byte),
            30 | 36 => Self(BGR, Byte),
            37 | 43 | 51 | 57 => Self(RGBA, Byte),
            44 | 50 => Self(BGRA, Byte),
            58 | 64 => Self(if format == 64 { RGBA } else { BGRA }, TenBit),
            70 | 77 | 84 | 91 => Self(by_count((format - 70) / 7), Short),
            76 | 83 | 90 | 97 => Self(by_count((format - 76) / 7), Half),
            100 | 103 | 106 | 109 => Self(by_count((format - 100) / 3), Float),
            122 => Self(RGB, SmallFloats),
            123 => Self(RGB, SharedExponent),
            _ => return None,
        })
    }

    pub fn is_red_green(self) -> bool {
        self.0 == RG
    }

    pub fn bytes(self) -> usize {
        match self.1 {
            Byte => self.0.len(),
            Short | Half => 2 * self.0.len(),
            Float => 4 * self.0.len(),
            Packed(_) => 2,
            TenBit | SmallFloats | SharedExponent => 4,
        }
    }

    /// `data` holds `height` rows of `row_bytes` each.
    pub fn surface(self, data: &[u8], width: u32, height: u32, row_bytes: usize) -> Surface {
        let precision = match self.1 {
            Byte | Packed(_) => Precision::Byte,
            Short | TenBit => Precision::Short,
            Half | Float | SmallFloats | SharedExponent => Precision::Float,
        };
        Surface::from_fn(width, height, precision, |x, y| {
            self.texel(&data[y as usize * row_bytes + x as usize * self.bytes()..])
        })
    }

    #[inline]
    fn texel(self, pixel: &[u8]) -> [f32; 4] {
        let mut texel = [0.0, 0.0, 0.0, 1.0];
        for (index, &channel) in self.0.iter().enumerate() {
            let slots = if channel == Grey { 0..3 } else { channel as usize..channel as usize + 1 };
            texel[slots].fill(self.value(pixel, index));
        }
        texel
    }

    fn value(self, pixel: &[u8], index: usize) -> f32 {
        let short = |at: usize| u16::from_le_bytes(pixel.as_chunks().0[at]);
        let word = |at: usize| u32::from_le_bytes(pixel.as_chunks().0[at]);

        let place = index as u32;
        match self.1 {
            Byte => f32::from(pixel[index]) / 255.0,
            Short => f32::from(short(index)) / 65535.0,
            Half => f16::from_bits(short(index)).to_f32(),
            Float => f32::from_bits(word(index)),
            Packed(bits) => unorm(short(0).into(), bits[index + 1..].iter().sum(), bits[index]),
            TenBit => unorm(word(0), 10 * place, if index < 3 { 10 } else { 2 }),
            // These have a half's exponent and no sign, so a shift makes them halves.
            SmallFloats => {
                let bits = if index < 2 { 11 } else { 10 };
                f16::from_bits((field(word(0), 11 * place, bits) << (15 - bits)) as u16).to_f32()
            }
            SharedExponent => field(word(0), 9 * place, 9) as f32 * ((word(0) >> 27) as f32 - 24.0).exp2(),
        }
    }
}

fn field(word: u32, shift: u32, bits: u32) -> u32 {
    (word >> shift) & ((1 << bits) - 1)
}

/// A bit field as an unsigned normalised number, from 0 to 1.
fn unorm(word: u32, shift: u32, bits: u32) -> f32 {
    field(word, shift, bits) as f32 / ((1 << bits) - 1) as f32
}
