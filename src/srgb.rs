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
