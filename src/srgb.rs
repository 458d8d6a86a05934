//! The sRGB transfer curve of IEC 61966-2-1, and the luma weights that go with its primaries.

pub fn decode(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub fn encode(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

pub fn luma([r, g, b, _]: [f32; 4]) -> f32 {
    0.2126 * r + 0.7152 * g + 0.0722 * b
}

/// Rounds a value from 0 to 1 to a byte.
pub fn to_byte(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}

/// Premultiplied linear light as encoded bytes with straight alpha.
pub fn display([r, g, b, alpha]: [f32; 4]) -> [u8; 4] {
    let straight = |light: f32| if alpha > 0.0 { light / alpha } else { light };
    [encode(straight(r)), encode(straight(g)), encode(straight(b)), alpha].map(to_byte)
}
