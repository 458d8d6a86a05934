//! The one list of model formats. It is here, below their readers in `model`, because a model's file stands for a scene
//! that draws it, and gives `mesh.up` its default.

use std::path::Path;

use super::objects::UpAxis;
use crate::input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelFormat {
    Obj,
    Gltf,
    Stl,
    Ply,
}

/// Each format, with its extensions and the axis that is usually up in its files.
const FORMATS: &[(ModelFormat, &[&str], UpAxis)] = &[
    (ModelFormat::Obj, &["obj"], UpAxis::Y),
    (ModelFormat::Gltf, &["gltf", "glb"], UpAxis::Y),
    (ModelFormat::Stl, &["stl"], UpAxis::Z),
    (ModelFormat::Ply, &["ply"], UpAxis::Z),
];

impl ModelFormat {
    pub fn all() -> impl Iterator<Item = Self> {
        FORMATS.iter().map(|&(format, ..)| format)
    }

    pub fn from_extension(path: &Path) -> Option<Self> {
        Some(look_up(path)?.0)
    }
}

pub fn extensions() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().flat_map(|&(_, extensions, _)| extensions).copied()
}

pub fn default_up_axis(path: &Path) -> UpAxis {
    match look_up(path) {
        Some((_, up)) => up,
        None => UpAxis::Y,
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
