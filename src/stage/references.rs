//! Finds every file that a scene reads or names, directly or through its models, shaders and other scenes. It loads
//! no mesh or image, and goes on past any fault.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::assets::{Asset, Assets};
use super::canvas;
use super::loader::{LoadContext, Loader};
use crate::input::{self, Dependencies, folder_of};
use crate::model;
use crate::scene::{Document, Reference, Scene, key_for, shadertoy};
use crate::shader::Library;

pub struct ReferenceFinder<'a> {
    assets: &'a Assets,
    library: Arc<Asset<Library>>,
    dependencies: Dependencies,
    /// The scenes, models and shaders that have been looked into, with symlinks resolved in their folders.
    visited: HashSet<PathBuf>,
}

impl<'a> ReferenceFinder<'a> {
    pub fn new(assets: &'a Assets) -> Self {
        let mut dependencies = Dependencies::default();
        let library = assets
            .library(&mut dependencies)
            .unwrap_or_else(|_| Asset::new(Library::default(), Dependencies::default()));
        Self { assets, library, dependencies, visited: HashSet::new() }
    }

    /// Every file that was found, and every look-up.
    pub fn into_dependencies(self) -> Dependencies {
        self.dependencies
    }

    /// A scene, a model or a shader, as it is written.
    pub fn add_file(&mut self, path: &Path) {
        self.dependencies.track(path);
        // A model or a shader is visited as what its own scene names.
        if !path.is_file() || key_for(path).is_none() && !self.visit(path) {
            return;
        }
        let is_valid = Document::load_tracking(path, &mut self.dependencies).is_ok_and(|it| self.add_document(&it));
        if !is_valid {
            self.add_quoted_names(path);
        }
    }

    /// Says whether all of its combinations are valid.
    pub fn add_document(&mut self, document: &Document) -> bool {
        for file in document.files() {
            self.dependencies.track(file);
        }
        let Ok(combinations) = document.combinations() else { return false };
        let mut is_valid = true;
        for combination in 0..combinations {
            match document.scene(combination) {
                Ok(scene) => self.add_scene(&scene),
                Err(_) => is_valid = false,
            }
        }
        is_valid
    }

    pub fn add_scene(&mut self, scene: &Scene) {
        if let Some(mask) = scene.mask(&mut self.dependencies) {
            self.dependencies.track(&mask);
        }
        let library = self.library.clone();
        let context = LoadContext { assets: self.assets, library: &library, scene, outer: &[] };
        for reference in scene.references() {
            let mut dependencies = Dependencies::default();
            self.add_reference(&reference, Loader { context, dependencies: &mut dependencies });
            self.dependencies.absorb(&dependencies);
        }
    }

    fn add_reference(&mut self, reference: &Reference, mut loader: Loader<'_>) {
        let folder = &loader.context.scene.folder;
        match reference {
            Reference::Model(name) => {
                let path = loader.beside_scene(name);
                if self.visit(&path) {
                    loader.confine_to_model(&path);
                    model::track_references(&path, &mut loader);
                }
            }
            Reference::Shader(name) => {
                let path = loader.beside_scene(name);
                if self.visit(&path) {
                    loader.confine_to_shader(&path);
                    if shadertoy::is_export(&path) {
                        canvas::track_references(&path, &mut loader)
                    } else {
                        loader.includes().track(&path)
                    }
                }
            }
            Reference::Image(name) => {
                if let Ok(path) = loader.find_texture(folder, name) {
                    self.dependencies.track(&path);
                }
            }
            Reference::Scene(name) => {
                if let Ok(path) = loader.find_texture(folder, name) {
                    self.add_file(&path);
                }
            }
        }
    }

    /// For a scene that is invalid for now: takes all of its quoted text for names of files.
    fn add_quoted_names(&mut self, scene: &Path) {
        let Ok(text) = self.dependencies.open(scene).and_then(input::read_text) else { return };
        let folders = [&[folder_of(scene).to_owned()], &self.assets.texture_folders[..]].concat();
        for name in text.split(['"', '\'', '\n']).skip(1).filter(|name| name.contains('.')) {
            let Some(path) = folders.iter().find_map(|folder| self.dependencies.find(folder, name)) else { continue };
            self.dependencies.track(&path);
            if key_for(&path).is_some() || input::extension(&path) == "toml" {
                self.add_file(&path);
            }
        }
    }

    /// Says whether this is the first visit. A symlink counts apart from its target, since names count from its folder.
    fn visit(&mut self, path: &Path) -> bool {
        let folder = input::paths::canonical(&folder_of(path).join(".")).unwrap_or_default();
        self.visited.insert(folder.join(path.file_name().unwrap_or_default()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_every_file_that_loading_reads() {
        let (assets, scenes) = (Assets::default(), Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes"));
        let mut files = 0;
        for name in input::files_under(&scenes, &crate::scene::source_extensions()).unwrap() {
            let mut finder = ReferenceFinder::new(&assets);
            finder.add_file(&scenes.join(&name));
            let found = finder.into_dependencies();
            let mut read = Dependencies::default();
            let document = Document::load_tracking(&scenes.join(&name), &mut read).unwrap();
            for combination in 0..document.combinations().unwrap() {
                let _ = assets.stage(&document.scene(combination).unwrap(), &mut read);
            }
            for file in read.files() {
                assert!(found.files().any(|it| it == file), "{} reads {}", name.display(), file.display());
                files += 1;
            }
        }
        assert!(files > 100);
    }
}
