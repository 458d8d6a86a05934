//! The built-in shader files, any of which a folder may replace by name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{ShaderError, generated};
use crate::input::{self, Dependencies};

/// Each file under `shaders/` with its text, as `build.rs` lists them.
const BUILT_IN: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// Names that files had in earlier releases, which users' includes and shader folders may still have.
const FORMER_NAMES: [(&str, &str); 7] = [
    ("coats.glsl", "generated/lobes.glsl"),
    ("glass.glsl", "transmission.glsl"),
    ("layer.frag", "depth_peeling.frag"),
    ("layers.glsl", "depth_peeling.glsl"),
    ("model_maps.glsl", "model_material.glsl"),
    ("sky.glsl", "ibl.glsl"),
    ("sky_shadow.glsl", "traced_light.glsl"),
];

fn present_name(name: &str) -> &str {
    FORMER_NAMES.iter().find(|(former, _)| *former == name).map_or(name, |(_, present)| present)
}

/// One file of GLSL.
#[derive(Clone)]
pub struct File {
    /// What messages call it.
    pub name: Arc<str>,
    /// It is the same by whichever path the file was reached.
    pub(super) identity: Arc<str>,
    pub written: Arc<str>,
    /// The same without its comments.
    pub text: Arc<str>,
    /// Where it was read, unless it is built in.
    pub path: Option<PathBuf>,
}

impl File {
    pub fn load(path: &Path, dependencies: &mut Dependencies) -> Result<Self, ShaderError> {
        let bytes = dependencies.read_checked(path, input::check_text_head).map_err(String::from);
        let text = bytes.and_then(|bytes| input::read_text(&bytes[..]));
        let text = text.map_err(|cause| ShaderError::Unreadable { path: path.into(), cause })?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.into()).display().to_string().into();
        Ok(Self { identity, path: Some(path.into()), ..Self::from_text(&path.display().to_string(), &text) })
    }

    pub fn from_text(name: &str, text: &str) -> Self {
        Self {
            name: name.into(),
            identity: name.into(),
            written: text.into(),
            text: strip_comments(text).into(),
            path: None,
        }
    }
}

pub struct Library {
    files: BTreeMap<String, File>,
}

impl Default for Library {
    fn default() -> Self {
        let mut files = BTreeMap::new();
        let generated = generated::files();
        for (name, text) in BUILT_IN.iter().copied().chain(generated.iter().map(|(name, text)| (*name, &text[..]))) {
            files.insert(name.to_owned(), File::from_text(&format!("shaders/{name}"), text));
        }
        Self { files }
    }
}

impl Library {
    /// Every GLSL file in `folder` replaces the built-in one of its name, or can be included by it.
    pub fn with_folder(folder: &Path, dependencies: &mut Dependencies) -> Result<Self, ShaderError> {
        let mut library = Self::default();
        library.add_folder(folder, "", dependencies)?;
        if folder.join("lobes").is_dir() {
            library.add_folder(&folder.join("lobes"), "lobes/", dependencies)?;
        }
        Ok(library)
    }

    fn add_folder(&mut self, folder: &Path, prefix: &str, dependencies: &mut Dependencies) -> Result<(), ShaderError> {
        let unreadable = |path: &Path, cause| ShaderError::Unreadable { path: path.into(), cause };
        // A folder changes when a file is added to it or taken away.
        dependencies.track(folder);
        for entry in std::fs::read_dir(folder).map_err(|e| unreadable(folder, input::cause(&e)))?.flatten() {
            let path = entry.path();
            if ["glsl", "vert", "frag"].contains(&input::extension(&path).as_str()) {
                let name = format!("{prefix}{}", entry.file_name().display());
                self.files.insert(present_name(&name).to_owned(), File::load(&path, dependencies)?);
            }
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&File> {
        self.files.get(present_name(name))
    }

    /// The files that came from the folder.
    pub fn replacements(&self) -> impl Iterator<Item = (&str, &File)> {
        self.files.iter().filter(|(_, file)| file.path.is_some()).map(|(name, file)| (name.as_str(), file))
    }
}

/// Keeps every line in its place.
fn strip_comments(mut text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    while let Some(start) = text.as_bytes().windows(2).position(|pair| pair == b"//" || pair == b"/*") {
        let (before, comment) = text.split_at(start);
        let end = if comment.starts_with("//") { comment.find('\n') } else { comment[2..].find("*/").map(|at| at + 4) };
        let (comment, after) = comment.split_at(end.unwrap_or(comment.len()));
        code.extend([before, " "]);
        code.extend(comment.matches('\n'));
        text = after;
    }
    code + text
}
