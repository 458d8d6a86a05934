//! The top level of a scene file.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::canvas::Canvas;
use super::check::Check;
use super::choice::Choice;
use super::color::ColorSpace;
use super::macros::table;
use super::material::{Material, Shading};
use super::numbers::Count;
use super::objects::{Mesh, Plane, Torus};
use super::style::Style;
use super::tables::{Animation, Axes, Camera, Environment, Image, Light, Pass, Shadows, Ssao, ToneMap};

/// The newest scene format that this build reads, and the one that it writes.
pub const VERSION: u32 = 1;

table! {
    /// A torus-render scene. Every key is optional.
    #[schemars(rename = "torus-render scene")]
    Tables {
        /// The scene format's version.
        version: Count<1, VERSION> = Count(VERSION),
        /// Another scene to start from; tables merge key by key.
        extends: Option<String> = None,
        /// A preset of material keys.
        style: Style = Style::Phong,
        image: Image = Image::default(),
        #[schemars(with = "OneOrMany<Torus>")]
        torus: Vec<Torus> = Vec::new(),
        #[schemars(with = "OneOrMany<Mesh>")]
        mesh: Vec<Mesh> = Vec::new(),
        #[schemars(with = "OneOrMany<Plane>")]
        plane: Vec<Plane> = Vec::new(),
        canvas: Option<Canvas> = None,
        /// Macros for your own shaders: each a whole number, or GLSL in quotes.
        defines: Option<BTreeMap<String, Choice>> = None,
        axes: Option<Axes> = None,
        camera: Camera = Camera::default(),
        #[schemars(with = "OneOrMany<Light>")]
        light: Vec<Light> = vec![Light::default()],
        material: Material = Material::default(),
        environment: Option<Environment> = None,
        ssao: Option<Ssao> = None,
        shadows: Option<Shadows> = None,
        animation: Option<Animation> = None,
        check: Option<Check> = None,
        /// Keys, each with a list of values; every combination is rendered.
        #[schemars(with = "Option<BTreeMap<String, serde_json::Value>>")]
        sweep: Option<bool> = None,
    }
}

impl Tables {
    /// Whether the environment is drawn behind the objects.
    pub fn has_sky(&self) -> bool {
        let has_skybox = self.environment.as_ref().is_some_and(|environment| environment.skybox);
        self.image.pass == Pass::Color && has_skybox && self.image.backdrop.is_none()
    }

    /// Whether glass shows the picture's background where there is nothing behind it, and not the environment.
    pub fn glass_shows_background(&self) -> bool {
        self.environment.as_ref().is_none_or(|environment| !environment.through_glass && !self.has_sky())
    }

    pub fn has_pbr(&self) -> bool {
        self.materials().any(|material| material.shading == Shading::Pbr)
    }

    pub fn tone_map(&self) -> ToneMap {
        self.image.tone_map.unwrap_or(ToneMap::None)
    }

    /// Whether light above white is kept until the picture is finished.
    pub fn is_hdr(&self) -> bool {
        let is_graded = self.image.exposure.0 != 0.0 || self.image.auto_exposure || self.tone_map() != ToneMap::None;
        self.image.pass == Pass::Color && (self.has_pbr() || is_graded)
    }

    /// The space that samples are stored and averaged in.
    pub fn sample_space(&self) -> ColorSpace {
        if self.is_hdr() { ColorSpace::Linear } else { self.image.color_space }
    }

    /// Each macro's name and its text.
    pub fn macros(&self) -> Vec<(String, String)> {
        self.defines.iter().flatten().map(|(name, value)| (name.clone(), value.text())).collect()
    }

    /// The material of every object.
    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        let tori = self.torus.iter().map(|torus| &torus.material);
        tori.chain(self.mesh.iter().map(|mesh| &mesh.material)).chain(self.plane.iter().map(|plane| &plane.material))
    }
}

/// The schema of a key written `[key]`, `[[key]]` or `key = false`.
struct OneOrMany<T>(PhantomData<T>);

impl<T: JsonSchema> JsonSchema for OneOrMany<T> {
    fn inline_schema() -> bool {
        true
    }
    fn schema_name() -> Cow<'static, str> {
        format!("OneOrMany{}", T::schema_name()).into()
    }
    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let one = generator.subschema_for::<T>();
        json_schema!({ "anyOf": [one, { "type": "array", "items": one }, { "type": "boolean" }] })
    }
}
