//! The one list of model formats. It is here, below their readers in `model`, because a model's file stands for a scene
//! that draws it, and gives `mesh.up` its default.

use std::path::Path;

use super::objects::{Up, UpAxis};
use crate::input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelFormat {
    Obj,
    Gltf,
    Stl,
    Ply,
    Fbx,
    Collada,
    ThreeMf,
}

/// Each format, with its extensions and the axis that is usually up in its files. Their readers turn FBX and Collada
/// models to +Y. Of several models in an archive, the one whose format comes first here is drawn.
const FORMATS: &[(ModelFormat, &[&str], UpAxis)] = &[
    (ModelFormat::Gltf, &["gltf", "glb", "vrm"], UpAxis::Y),
    (ModelFormat::Fbx, &["fbx"], UpAxis::Y),
    (ModelFormat::Collada, &["dae"], UpAxis::Y),
    (ModelFormat::Obj, &["obj"], UpAxis::Y),
    (ModelFormat::ThreeMf, &["3mf"], UpAxis::Z),
    (ModelFormat::Ply, &["ply"], UpAxis::Z),
    (ModelFormat::Stl, &["stl"], UpAxis::Z),
];

/// Those of zip archives with a model inside. The last two hold Collada.
const ARCHIVE_EXTENSIONS: [&str; 3] = ["zip", "zae", "kmz"];

impl ModelFormat {
    pub fn all() -> impl Iterator<Item = Self> {
        FORMATS.iter().map(|&(format, ..)| format)
    }

    pub fn from_extension(path: &Path) -> Option<Self> {
        Some(look_up(path)?.0)
    }

    pub fn is_archive(path: &Path) -> bool {
        ARCHIVE_EXTENSIONS.contains(&input::extension(path).as_str())
    }

    /// Those of all formats, and of archives.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        FORMATS.iter().flat_map(|&(_, extensions, _)| extensions).copied().chain(ARCHIVE_EXTENSIONS)
    }

    /// For messages.
    pub fn listed() -> String {
        Self::extensions().collect::<Vec<_>>().join(", ")
    }
}

pub fn default_up(path: &Path) -> Up {
    match look_up(path) {
        Some((_, UpAxis::Z)) => Up::Z,
        None if ModelFormat::is_archive(path) => Up::Auto,
        _ => Up::Y,
    }
}

fn look_up(path: &Path) -> Option<(ModelFormat, UpAxis)> {
    let extension = input::extension(path);
    for &(format, extensions, up) in FORMATS {
        if extensions.contains(&extension.as_str()) {
            return Some((format, up));
        }
    }
    None
}
