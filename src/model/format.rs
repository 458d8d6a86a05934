//! Which reader a model file is for.

use std::path::Path;

use super::{gltf, ply, stl};
use crate::input::{self, Head};

pub enum Format {
    Gltf,
    Obj,
    Ply,
    Stl,
}

impl Format {
    /// A signature counts for more than the extension.
    pub fn of(bytes: &[u8], path: &Path) -> Result<Self, String> {
        match input::extension(path).as_str() {
            _ if bytes.starts_with(b"glTF") => Ok(Self::Gltf),
            _ if bytes.starts_with(b"ply\n") || bytes.starts_with(b"ply\r") => Ok(Self::Ply),
            "gltf" | "glb" => Ok(Self::Gltf),
            "obj" => Ok(Self::Obj),
            "stl" => Ok(Self::Stl),
            "ply" => Ok(Self::Ply),
            _ => Err("it is not an OBJ, glTF, GLB, STL or PLY file".into()),
        }
    }
}

/// The [`input::HeadCheck`] of every model format.
pub fn check_head(head: &Head<'_>) -> Result<(), String> {
    match Format::of(head.bytes, head.path)? {
        Format::Gltf => gltf::check_head(head),
        Format::Ply => ply::check_head(head),
        Format::Stl => stl::check_head(head),
        // It has no header.
        Format::Obj => Ok(()),
    }
}
