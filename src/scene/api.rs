//! How a program makes a [`Scene`], and changes one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use super::document::{Document, key_for};
use super::overrides::Override;
use super::resolved::{ModelBytes, Scene};
use super::style::BuiltinScene;
use crate::error::Error;

impl Scene {
    /// Reads a scene file, or the scene inside a PNG that this crate wrote. A model or a shader gives the scene that
    /// draws it.
    ///
    /// A `[sweep]` gives its first combination, and an `[animation]` its `frame` or else its first.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::first_of(&Document::load(path.as_ref())?)
    }

    /// Reads a scene from TOML text. File names in it are relative to the current folder.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Self::first_of(&Document::from_reader(text.as_bytes(), "<scene>")?)
    }

    /// The scene that draws a model whose file is in memory. The extension of `name` tells the format, and any files
    /// that the model names are looked for beside it.
    pub fn from_model_bytes(name: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        const KEY: &str = "mesh.source";
        if key_for(Path::new(name)) != Some(KEY) {
            return Err(Error::input(format!("{name}: its extension is not that of a model")));
        }
        let mut hasher = DefaultHasher::new();
        bytes.hash(&mut hasher);
        let scene = Self::first_of(&Document::of_file(Path::new(name), name, KEY)?)?;
        let model = ModelBytes { source: scene.tables.mesh[0].source.clone(), hash: hasher.finish(), bytes };
        Ok(Self { model_bytes: Some(Arc::new(model)), ..scene })
    }

    /// Sets a key to a TOML value or a bare word, as `--set` does. After an error the scene is as it was.
    ///
    /// Setting `extends` to `builtin:studio` or `builtin:thumbnail` does what `--studio` or `--thumbnail` does.
    ///
    /// ```
    /// # fn main() -> Result<(), torus_render::Error> {
    /// let mut scene = torus_render::Scene::from_toml("")?;
    /// scene.set("image.size", "[320, 240]")?;
    /// scene.set("extends", "builtin:studio")?;
    /// assert!(scene.set("torus.minor_radius", "-1").is_err());
    /// # Ok(())
    /// # }
    /// ```
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let overrides = match BuiltinScene::named(value.trim_matches(['"', '\''])).filter(|_| key == "extends") {
            Some(builtin) => Override::builtin(builtin)?,
            None => vec![Override::set(&self.name, key, value)?],
        };
        let changed = Self::first_of(&Document::of_scene(self)?.with(&overrides)?)?;
        *self = Self { model_bytes: self.model_bytes.take(), ..changed };
        Ok(())
    }

    /// Reads back what [`Self::to_toml`] wrote, however long.
    pub(crate) fn from_printed(text: &str, name: &str, folder: &Path) -> Result<Self, Error> {
        Ok(Document::parse(text, name, folder)?.scene(0)?)
    }

    fn first_of(document: &Document) -> Result<Self, Error> {
        Ok(Self { written: Some(Arc::new(document.keys(0)?)), ..document.scene(0)? })
    }
}
