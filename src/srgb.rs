//! The sRGB transfer curve of IEC 61966-2-1, and the luma weights that go with its primaries.

use std::sync::LazyLock;

pub fn decode(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub fn encode(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

/// The curve as tables, for work on many bytes. They give just what the functions do.
pub struct Tables {
    /// The light of each byte.
    pub light: [f32; 256],
    /// For each byte, the least light that rounds to the next.
    limits: [f32; 256],
    /// The byte at the start of each step of light. No step holds more than one limit.
    steps: [u8; Self::STEPS + 1],
}

impl Tables {
    const STEPS: usize = 4096;

    pub fn get() -> &'static Self {
        static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
            light: std::array::from_fn(|byte| decode(byte as f32 / 255.0)),
            limits: std::array::from_fn(|byte| least_light_above(byte as u8)),
            steps: std::array::from_fn(|step| to_byte(encode(step as f32 / Tables::STEPS as f32))),
        });
        &TABLES
    }

    #[inline]
    pub fn encode_to_byte(&self, light: f32) -> u8 {
        let byte = self.steps[((light * Self::STEPS as f32) as u16 as usize).min(Self::STEPS)];
        byte.saturating_add(u8::from(light >= self.limits[usize::from(byte)]))
    }
}

/// By bisection. The bits of positive floats are in the order of their values.
fn least_light_above(byte: u8) -> f32 {
    let (mut low, mut high) = (0, 1.0_f32.to_bits());
    while low < high {
        let middle = low.midpoint(high);
        if to_byte(encode(f32::from_bits(middle))) > byte { high = middle } else { low = middle + 1 }
    }
    f32::from_bits(low)
}

pub fn luma([r, g, b, _]: [f32; 4]) -> f32 {
    0.2126 * r + 0.7152 * g + 0.0722 * b
}

/// Rounds a value from 0 to 1 to a byte.
pub fn to_byte(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}

/// From premultiplied to straight alpha. Colour under zero alpha stays as it is.
#[inline]
pub fn unpremultiply([r, g, b, alpha]: [f32; 4]) -> [f32; 4] {
    if alpha > 0.0 { [r / alpha, g / alpha, b / alpha, alpha] } else { [r, g, b, alpha] }
}

/// Premultiplied linear light as encoded bytes with straight alpha.
pub fn display(pixel: [f32; 4]) -> [u8; 4] {
    let [r, g, b, alpha] = unpremultiply(pixel);
    [encode(r), encode(g), encode(b), alpha].map(to_byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_round_as_the_curve_does() {
        let tables = Tables::get();
        let near_limits = tables.limits.iter().flat_map(|limit| limit.to_bits() - 64..limit.to_bits() + 64);
        let spread = (0..1.5_f32.to_bits()).step_by(1009);
        for light in near_limits.chain(spread).map(f32::from_bits).chain([-1.0, f32::NAN, f32::INFINITY]) {
            assert_eq!(tables.encode_to_byte(light), to_byte(encode(light)), "{light}");
        }
    }
}
