//! Colours: CSS text, or channels from 0 to 1.

use std::fmt;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::macros::names;
use super::numbers::inline_schema;
use crate::srgb;

names!(ColorSpace { Display, Linear });

/// sRGB channels and straight alpha, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color(pub [f64; 4]);

impl Color {
    pub const BLACK: Self = Self([0.0, 0.0, 0.0, 1.0]);
    pub const WHITE: Self = Self([1.0; 4]);

    pub fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self::from_bytes([r, g, b, 255])
    }

    /// From linear light. Each channel is clamped.
    pub fn from_light(light: [f32; 3]) -> Self {
        Self::from_srgb(light.map(srgb::encode))
    }

    pub fn from_srgb(channels: [f32; 3]) -> Self {
        let [r, g, b] = channels.map(|channel| if channel > 0.0 { f64::from(channel.min(1.0)) } else { 0.0 });
        Self([r, g, b, 1.0])
    }

    fn from_bytes(bytes: [u8; 4]) -> Self {
        Self(bytes.map(|byte| f64::from(byte) / 255.0))
    }

    pub fn bytes(self) -> [u8; 4] {
        self.0.map(|channel| (channel * 255.0).round() as u8)
    }

    /// The channels as the shaders compute with them.
    pub fn rgb(self, space: ColorSpace) -> [f32; 3] {
        let channel = |index: usize| self.0[index] as f32;
        [0, 1, 2].map(|index| if space == ColorSpace::Linear { srgb::decode(channel(index)) } else { channel(index) })
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let color = csscolorparser::parse(text).map_err(|_| {
            format!("\"{text}\" is not a colour; use a CSS colour such as \"#d62828\" or \"teal\", or [r, g, b]")
        })?;
        Ok(Self::from_bytes(color.to_rgba8()))
    }

    fn from_channels(channels: &[f64]) -> Result<Self, String> {
        let (&[r, g, b] | &[r, g, b, _]) = channels else {
            return Err(format!("a colour has 3 channels (4 with alpha), not {}", channels.len()));
        };
        if channels.iter().all(|channel| (0.0..=1.0).contains(channel)) {
            Ok(Self([r, g, b, channels.get(3).copied().unwrap_or(1.0)]))
        } else if channels.iter().all(|channel| (0.0..=255.0).contains(channel)) {
            let [r, g, b] = [r, g, b].map(|channel| channel as u8);
            Err(format!("channels run from 0 to 1, not 0 to 255; divide by 255, or write \"#{r:02x}{g:02x}{b:02x}\""))
        } else {
            Err(format!("channels run from 0 to 1, not {channels:?}"))
        }
    }
}

impl Serialize for Color {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bytes = self.bytes();
        let channels = if self.0[3] == 1.0 { 3 } else { 4 };
        if Self::from_bytes(bytes) != *self {
            self.0[..channels].serialize(serializer)
        } else if bytes == [0; 4] {
            serializer.serialize_str("transparent")
        } else {
            serializer.serialize_str(&format!("#{:08x}", u32::from_be_bytes(bytes))[..1 + 2 * channels])
        }
    }
}

impl<'de> Deserialize<'de> for Color {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ColorForms;
        impl<'de> Visitor<'de> for ColorForms {
            type Value = Color;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a CSS colour in quotes, or [r, g, b] from 0 to 1")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Color, E> {
                Color::parse(text).map_err(E::custom)
            }
            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Color, A::Error> {
                let channels = Vec::<f64>::deserialize(de::value::SeqAccessDeserializer::new(items))?;
                Color::from_channels(&channels).map_err(de::Error::custom)
            }
        }
        deserializer.deserialize_any(ColorForms)
    }
}

inline_schema!(Color, { "anyOf": [
    { "type": "string", "format": "color" },
    { "type": "array", "minItems": 3, "maxItems": 4, "items": { "type": "number", "minimum": 0, "maximum": 1 } }
] });
