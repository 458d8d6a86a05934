//! Finds the scenes that a command names.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Include;
use crate::error::{Error, Result};
use crate::input;
use crate::scene::{Document, Override, key_for};
use crate::stage::ReferenceFinder;

/// What the default scene's pictures, and those of a scene with no file, are called.
const DEFAULT_NAME: &str = "torus";

#[derive(Clone)]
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
    pub(super) fn scenes(self, include: &Include) -> Result<Vec<(Self, PathBuf)>> {
        let Some(folder) = self.folder() else {
            let stem = if let Self::Path(path) = &self { path.file_stem() } else { None };
            let name = stem.map_or(DEFAULT_NAME.into(), PathBuf::from);
            return Ok(vec![(self, name)]);
        };
        let contents = include.search(folder).complete()?;
        if contents.wanted.is_empty() {
            let drawable = Vec::from_iter(contents.others.iter().filter(|file| key_for(file).is_some()));
            let kinds =
                BTreeSet::from_iter(drawable.iter().map(|file| format!("--include '*.{}'", input::extension(file))));
            let advice = drawable.first().map_or(String::new(), |file| {
                format!("; to draw files like {}, add {}", folder.join(file).display(), Vec::from_iter(kinds).join(" "))
            });
            return Err(Error::input(format!("no {include} in {}{advice}", folder.display())));
        }
        Ok(contents.wanted.iter().map(|file| (Self::Path(folder.join(file)), file.with_extension(""))).collect())
    }
}

/// One scene, shared by the jobs that draw its pictures.
#[derive(Clone)]
pub struct SceneSource {
    pub input: Input,
    /// What the names of its pictures start with.
    pub name: PathBuf,
    pub(super) overrides: Arc<[Override]>,
    /// A file that makes one picture is read again when its turn comes, so that a long run holds only names.
    pub(super) kept: Option<Box<Result<Document>>>,
}

impl SceneSource {
    /// Without the command line's options, and without a name.
    pub(super) fn as_written(input: Input) -> Self {
        Self { input, name: PathBuf::new(), overrides: Arc::new([]), kept: None }
    }

    /// What it names as it is written, and what the command line's options add to that.
    pub fn find_references(&self, finder: &mut ReferenceFinder<'_>) {
        if let Some(path) = self.path() {
            finder.add_file(path);
        }
        let is_all_in_a_file = self.overrides.is_empty() && self.path().is_some_and(Path::is_file);
        if !is_all_in_a_file && let Ok(document) = self.document() {
            finder.add_document(&document);
        }
    }

    pub fn document(&self) -> Result<Cow<'_, Document>> {
        match self.kept.as_deref() {
            Some(kept) => kept.as_ref().map(Cow::Borrowed).map_err(Error::clone),
            None => self.input.document(&self.overrides).map(Cow::Owned),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Input::Path(path) = &self.input { Some(path) } else { None }
    }

    /// The same, made absolute.
    pub fn file(&self) -> Option<PathBuf> {
        self.path().map(input::paths::absolute)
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
