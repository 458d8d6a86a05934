//! Values for the uniforms of the user's own shaders.

use std::fmt;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use super::color::Color;
use super::numbers::Real;
use super::texture::Texture;

/// A value for one uniform of the user's shader.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Uniform {
    Bool(bool),
    Number(Real),
    Numbers(Vec<Real>),
    Color(Color),
    Texture(Box<Texture>),
}

impl<'de> Deserialize<'de> for Uniform {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct UniformForms;
        impl<'de> Visitor<'de> for UniformForms {
            type Value = Uniform;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, a list of numbers, true or false, a colour or a texture")
            }
            fn visit_bool<E>(self, value: bool) -> Result<Uniform, E> {
                Ok(Uniform::Bool(value))
            }
            fn visit_f64<E: de::Error>(self, value: f64) -> Result<Uniform, E> {
                Real::deserialize(de::value::F64Deserializer::new(value)).map(Uniform::Number)
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Uniform, E> {
                Color::parse(text).map(Uniform::Color).map_err(E::custom)
            }
            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Uniform, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(Uniform::Numbers)
            }
            fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Uniform, A::Error> {
                Box::deserialize(MapAccessDeserializer::new(entries)).map(Uniform::Texture)
            }
        }
        deserializer.deserialize_any(UniformForms)
    }
}
