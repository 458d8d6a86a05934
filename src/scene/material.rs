//! How a surface looks.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use super::color::Color;
use super::numbers::{Fraction, NonNegative, Positive, Real};
use super::tables::{names, table};
use super::texture::{NormalMap, Texture};

names!(Shading { Phong, Gouraud, BlinnPhong, Flat, Unlit });

table! {
    /// How a surface looks.
    Material {
        shading: Shading = Shading::Phong,
        /// The base colour. A mesh without one keeps its file's colours and textures.
        color: Option<Color> = None,
        ambient: NonNegative = NonNegative(0.25),
        /// The base colour unless given.
        ambient_color: Option<Color> = None,
        diffuse: NonNegative = NonNegative(0.75),
        specular: NonNegative = NonNegative(0.6),
        specular_color: Color = Color::WHITE,
        shininess: NonNegative = NonNegative(32.0),
        /// Light along the silhouette.
        rim: NonNegative = NonNegative(0.0),
        rim_color: Color = Color::WHITE,
        rim_power: NonNegative = NonNegative(3.5),
        /// How much of the environment it mirrors.
        reflectivity: Fraction = Fraction(0.0),
        /// Bands round the ring, in place of the base colour.
        stripes: Option<Stripes> = None,
        /// Laid over the base colour by its alpha.
        texture: Option<Texture> = None,
        normal_map: Option<NormalMap> = None,
        /// Your own GLSL file.
        vertex_shader: Option<String> = None,
        /// Your own GLSL file.
        fragment_shader: Option<String> = None,
        /// Values for the uniforms of your own shaders.
        uniforms: Option<BTreeMap<String, Uniform>> = None,
    }
}

impl Material {
    pub fn default_color() -> Color {
        Color::hex(0xd62828)
    }

    /// Whether the scene colours the surface itself, in place of a model file's colours.
    pub fn paints(&self) -> bool {
        self.color.is_some() || self.stripes.is_some() || self.texture.is_some()
    }

    pub fn textures(&self) -> Vec<Texture> {
        let uniforms = self.uniforms.iter().flat_map(BTreeMap::values);
        let uniforms =
            uniforms.filter_map(|value| if let Uniform::Texture(spec) = value { Some(*spec.clone()) } else { None });
        self.texture.iter().cloned().chain(self.normal_map.iter().map(NormalMap::texture)).chain(uniforms).collect()
    }

    pub fn has_own_shader(&self) -> bool {
        self.vertex_shader.is_some() || self.fragment_shader.is_some()
    }
}

table! {
    /// The second colour shows where sin(2π · count · s) ≥ 0.5.
    Stripes {
        count: Positive = Positive(10.0),
        colors: [Color; 2] = [Color::hex(0xffed51), Color::hex(0x85ca5d)],
    }
}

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
        struct Forms;
        impl<'de> Visitor<'de> for Forms {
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
        deserializer.deserialize_any(Forms)
    }
}
