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

/// One file of GLSL, without its comments.
#[derive(Clone)]
pub struct File {
    /// What messages call it.
    pub name: Arc<str>,
    pub text: Arc<str>,
    /// Where it was read, unless it is built in.
    pub path: Option<PathBuf>,
}

impl File {
    pub fn read(path: &Path, dependencies: &mut Dependencies) -> Result<Vec<u8>, String> {
        Ok(dependencies.read_checked(path, input::check_text_head)?)
    }

    pub fn new(path: &Path, bytes: &[u8]) -> Result<Self, ShaderError> {
        let text = input::read_text(bytes).map_err(|cause| ShaderError::Unreadable { path: path.into(), cause })?;
        Ok(Self {
            name: path.display().to_string().into(),
            text: strip_comments(&text).into(),
            path: Some(path.into()),
        })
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
            let file = File { name: format!("shaders/{name}").into(), text: strip_comments(text).into(), path: None };
            files.insert(name.to_owned(), file);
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
                let bytes = File::read(&path, dependencies).map_err(|cause| unreadable(&path, cause))?;
                let name = format!("{prefix}{}", entry.file_name().display());
                self.files.insert(present_name(&name).to_owned(), File::new(&path, &bytes)?);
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

    pub fn includable() -> String {
        BUILT_IN
            .iter()
            .map(|(name, _)| *name)
            .filter(|name| name.ends_with(".glsl") && !name.contains('/'))
            .collect::<Vec<_>>()
            .join(", ")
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
