//! A scene with every default filled in: what the renderer is given.

use std::path::PathBuf;
use std::sync::Arc;

use super::canvas::Canvas;
use super::node::Node;
use super::numbers::Count;
use super::print;
use super::reference::Reference;
use super::root::Tables;

/// One picture's description, validated and with every default filled in.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) tables: Tables,
    /// The folder that the file names in `tables` are relative to.
    pub(crate) folder: PathBuf,
    /// What messages call it.
    pub(crate) name: String,
    /// Its keys with no default filled in, which is what a change must start from.
    pub(super) written: Option<Arc<Node>>,
    pub(crate) model_bytes: Option<Arc<ModelBytes>>,
}

/// A model's file that is only in memory.
pub struct ModelBytes {
    /// What its mesh calls it.
    pub source: String,
    pub hash: u64,
    pub bytes: Vec<u8>,
}

impl std::fmt::Debug for ModelBytes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "ModelBytes({})", self.source)
    }
}

impl Scene {
    /// The scene as TOML, with every default filled in.
    pub fn to_toml(&self) -> String {
        print::text(&print::table(&self.tables))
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
        references.extend(tables.image.backdrop.iter().filter_map(Reference::of_texture));
        if let Some(environment) = &tables.environment {
            let sources = environment.faces.iter().flatten().chain(&environment.source);
            references.extend(sources.filter_map(Reference::of_texture));
        }
        references.extend(tables.canvas.iter().filter_map(|canvas| canvas.common.clone()).map(Reference::Shader));
        let canvas = Vec::from_iter(tables.canvas.iter().flat_map(Canvas::materials));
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
