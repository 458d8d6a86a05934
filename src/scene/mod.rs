//! TOML in; a validated, immutable [`Scene`] out.
//!
//! `parse` makes an untyped tree of each file, `document` merges those with the command line's overrides,
//! and `resolve` turns the result into the typed tables declared here.

mod check;
mod choice;
mod color;
mod de;
mod document;
mod error;
mod hints;
mod material;
mod material_table;
mod node;
mod numbers;
mod objects;
mod overrides;
mod parse;
mod paths;
mod print;
mod reference;
mod resolve;
mod schema;
mod style;
mod sweep;
mod tables;
mod texture;
mod uniform;

use std::path::{Path, PathBuf};

pub use check::{Check, IgnoredBox, Metric};
pub use choice::Choice;
pub use color::Color;
pub use document::{Document, key_for, source_extensions};
pub use material::{MapSlot, Material, Shading, Sides};
pub use material_table::Role;
pub use numbers::{Count, Each, Fraction, Ior, NonNegative, Real, Samples, Vector};
pub use objects::{Canvas, Mesh, Plane, Torus, UpAxis, rotation};
pub use overrides::Override;
pub use paths::portable;
pub use print::defaults;
pub use reference::Reference;
pub use schema::json_schema;
pub use style::Style;
pub use tables::{
    Animation, Axes, Camera, ColorSpace, Environment, Fit, Image, Kernel, Light, Pass, Projection, Quality, Shadows,
    Space, Ssao, ToneMap,
};
pub use texture::{Builtin, Format, Green, MagFilter, MinFilter, Mipmaps, Source, Texture, Wrap};
pub use uniform::Uniform;

use crate::error::Result;
use schema::OneOrMany;

/// The newest scene format that this build reads, and the one that it writes.
const VERSION: u32 = 1;

tables::table! {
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
        #[schemars(with = "Option<std::collections::BTreeMap<String, serde_json::Value>>")]
        sweep: Option<bool> = None,
    }
}

/// One picture's description, validated and with every default filled in.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) tables: Tables,
    /// The folder that the file names in `tables` are relative to.
    pub(crate) folder: PathBuf,
    /// What messages call it.
    pub(crate) name: String,
}

impl Scene {
    /// Reads a scene file, or the scene inside a PNG that this crate wrote.
    ///
    /// A `[sweep]` gives its first combination, and an `[animation]` its `frame` or else its first.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Document::load(path.as_ref())?.scene(0)?)
    }

    /// Reads a scene from TOML text. File names in it are relative to the current folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        Ok(Document::from_reader(text.as_bytes(), "<scene>")?.scene(0)?)
    }

    /// The scene as TOML, with every default filled in.
    pub fn to_toml(&self) -> String {
        print::text(&print::table(&self.tables))
    }

    /// Reads back what [`Self::to_toml`] wrote, however long.
    pub(crate) fn from_printed(text: &str, name: &str, folder: &Path) -> Result<Self> {
        Ok(Document::parse(text, name, folder)?.scene(0)?)
    }

    /// The scene as TOML without absolute paths, to be stored in a picture.
    pub(crate) fn to_portable_toml(&self) -> String {
        print::text(&print::portable(print::table(&self.tables), &self.folder))
    }

    /// The file that `check.mask` names.
    pub(crate) fn mask(&self, dependencies: &mut crate::input::Dependencies) -> Option<PathBuf> {
        let name = self.tables.check.as_ref()?.mask.as_ref()?;
        Some(dependencies.find(&self.folder, name).unwrap_or_else(|| self.folder.join(name)))
    }

    /// How many pictures its animation makes, unless it is a still or a single frame.
    pub(crate) fn frame_count(&self) -> Option<u32> {
        self.tables.animation.as_ref().filter(|animation| animation.frame.is_none()).map(|animation| animation.frames.0)
    }

    /// The files that it names itself.
    pub(crate) fn references(&self) -> Vec<Reference> {
        let tables = &self.tables;
        let mut references: Vec<Reference> = tables.mesh.iter().map(|it| Reference::Model(it.source.clone())).collect();
        if let Some(environment) = &tables.environment {
            let sources = environment.faces.iter().flatten().chain(&environment.source);
            references.extend(sources.filter_map(Reference::of_texture));
        }
        let canvas = tables.canvas.as_ref().map(Canvas::material);
        for material in tables.materials().chain(&canvas) {
            let shaders = material.vertex_shader.iter().chain(&material.fragment_shader);
            references.extend(shaders.cloned().map(Reference::Shader));
            for (_, texture) in material.maps() {
                references.extend(texture.sources().filter_map(Reference::of_texture));
            }
            for (_, texture) in material.uniform_textures() {
                references.extend(texture.sources().filter_map(Reference::of_texture));
            }
        }
        references
    }

    /// The same as paths, as far as they lie beside it.
    pub(crate) fn named_files(&self) -> Vec<PathBuf> {
        self.references().iter().map(|reference| self.folder.join(reference.name())).collect()
    }

    pub(crate) fn at_frame(mut self, frame: Option<u32>) -> Self {
        if let (Some(animation), Some(frame)) = (&mut self.tables.animation, frame) {
            animation.frame = Some(Count(frame));
        }
        self
    }
}
