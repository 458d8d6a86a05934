//! The built-in shader files, any of which a folder may replace by name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ShaderError;
use crate::input::{self, Dependencies};

macro_rules! embedded {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../shaders/", $name)))),*] };
}

const BUILT_IN: &[(&str, &str)] = &embedded!(
    "blur.frag",
    "brdf.glsl",
    "canvas.frag",
    "canvas.glsl",
    "canvas.vert",
    "caster.frag",
    "catcher.frag",
    "coats.glsl",
    "data.frag",
    "environment.glsl",
    "exposure.glsl",
    "gbuffer.frag",
    "glass.glsl",
    "interface.glsl",
    "layer.frag",
    "layers.glsl",
    "legacy.glsl",
    "lighting.glsl",
    "lights.glsl",
    "model_maps.glsl",
    "occlusion.glsl",
    "pbr.glsl",
    "resolve.frag",
    "screen.glsl",
    "screen.vert",
    "shadows.glsl",
    "sky.glsl",
    "sky_blur.frag",
    "sky_gather.frag",
    "sky_guide.frag",
    "sky_guide.glsl",
    "sky_ratio.frag",
    "sky_shadow.glsl",
    "skybox.frag",
    "srgb.glsl",
    "ssao.frag",
    "stripes.glsl",
    "strokes.glsl",
    "surface.frag",
    "surface.glsl",
    "surface.vert",
    "tone_map.glsl",
    "vertex.glsl"
);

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
        let file =
            |name, text| File { name: format!("shaders/{name}").into(), text: strip_comments(text).into(), path: None };
        Self { files: BUILT_IN.iter().map(|&(name, text)| (name.to_owned(), file(name, text))).collect() }
    }
}

impl Library {
    /// Every GLSL file in `folder` replaces the built-in one of its name, or can be included by it.
    pub fn with_folder(folder: &Path, dependencies: &mut Dependencies) -> Result<Self, ShaderError> {
        let unreadable = |path: &Path, cause| ShaderError::Unreadable { path: path.into(), cause };
        let mut library = Self::default();
        // A folder changes when a file is added to it or taken away.
        dependencies.track(folder);
        for entry in std::fs::read_dir(folder).map_err(|e| unreadable(folder, input::cause(&e)))?.flatten() {
            let path = entry.path();
            if ["glsl", "vert", "frag"].contains(&input::extension(&path).as_str()) {
                let bytes = File::read(&path, dependencies).map_err(|cause| unreadable(&path, cause))?;
                library.files.insert(entry.file_name().to_string_lossy().into_owned(), File::new(&path, &bytes)?);
            }
        }
        Ok(library)
    }

    pub fn get(&self, name: &str) -> Option<&File> {
        self.files.get(name)
    }

    /// The files that came from the folder.
    pub fn replacements(&self) -> impl Iterator<Item = (&str, &File)> {
        self.files.iter().filter(|(_, file)| file.path.is_some()).map(|(name, file)| (name.as_str(), file))
    }

    pub fn includable() -> String {
        BUILT_IN.iter().map(|(name, _)| *name).filter(|name| name.ends_with(".glsl")).collect::<Vec<_>>().join(", ")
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
