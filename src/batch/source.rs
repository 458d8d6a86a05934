//! Finds the scenes that a command names.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input;
use crate::scene::{Document, Override, key_for};

/// What the default scene's pictures, and those of a scene with no file, are called.
const DEFAULT_NAME: &str = "torus";

pub enum Input {
    Default,
    Stdin,
    Text(String),
    /// A scene file or a folder of them.
    Path(PathBuf),
}

impl Input {
    pub fn from_argument(path: &Path) -> Self {
        if path == Path::new("-") { Self::Stdin } else { Self::Path(path.to_owned()) }
    }

    pub fn folder(&self) -> Option<&Path> {
        if let Self::Path(path) = self { path.is_dir().then_some(path) } else { None }
    }

    pub fn document(&self, overrides: &[Override]) -> Result<Document> {
        let document = match self {
            Self::Default => Document::from_reader(std::io::empty(), "the default scene"),
            Self::Stdin => Document::from_reader(std::io::stdin(), "<stdin>"),
            Self::Text(text) => Document::from_reader(text.as_bytes(), "<toml>"),
            Self::Path(path) => Document::load(path),
        };
        Ok(document?.with(overrides)?)
    }

    /// Each scene in it, with the name of its pictures: its path inside a folder, without the extension.
    pub(super) fn scenes(self) -> Result<Vec<(Self, PathBuf)>> {
        let Some(folder) = self.folder() else {
            let stem = if let Self::Path(path) = &self { path.file_stem() } else { None };
            let name = stem.map_or(DEFAULT_NAME.into(), PathBuf::from);
            return Ok(vec![(self, name)]);
        };
        let scenes = Self::named(folder, input::files_under(folder, &["toml"])?);
        if scenes.is_empty() {
            let others = input::FolderContents::new(folder, &[]).others;
            let drawable = others.into_iter().find(|file| key_for(file).is_some());
            let advice = drawable
                .map(|file| format!("; name a model or a shader itself, as in {}", folder.join(file).display()));
            return Err(Error::input(format!(
                "no scenes (*.toml) in {}{}",
                folder.display(),
                advice.unwrap_or_default()
            )));
        }
        Ok(scenes)
    }

    /// The same for a folder, as far as it can be read.
    pub(super) fn scenes_under(folder: &Path) -> Vec<(Self, PathBuf)> {
        Self::named(folder, input::FolderContents::new(folder, &["toml"]).wanted)
    }

    fn named(folder: &Path, mut files: Vec<PathBuf>) -> Vec<(Self, PathBuf)> {
        // These are only there to be extended or used as textures.
        files.retain(|file| !file.iter().any(|part| part.to_string_lossy().starts_with('_')));
        files.into_iter().map(|file| (Self::Path(folder.join(&file)), file.with_extension(""))).collect()
    }
}

/// One scene, shared by the jobs that draw its pictures.
pub struct SceneSource {
    pub input: Input,
    pub name: PathBuf,
    pub(super) overrides: Arc<[Override]>,
    /// A file that makes one picture is read again when its turn comes, so that a long run holds only names.
    pub(super) kept: Option<Box<Result<Document>>>,
}

impl SceneSource {
    pub fn document(&self) -> Result<Cow<'_, Document>> {
        match self.kept.as_deref() {
            Some(kept) => kept.as_ref().map(Cow::Borrowed).map_err(Error::clone),
            None => self.input.document(&self.overrides).map(Cow::Owned),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Input::Path(path) = &self.input { Some(path) } else { None }
    }

    /// What reports call it.
    pub fn label(&self) -> String {
        match &self.input {
            Input::Path(path) => path.display().to_string(),
            Input::Stdin => "-".into(),
            Input::Default | Input::Text(_) => DEFAULT_NAME.into(),
        }
    }
}
