//! A folder for each model format, each with a [`Reader`]. [`ModelFormat`] lists their extensions.

mod back_to_back;
mod collada;
mod corners;
mod fbx;
mod gltf;
mod obj;
mod optional_images;
mod ply;
mod reader;
mod references;
mod stl;
mod three_mf;

use std::path::Path;

#[cfg(fuzzing)]
pub use obj::read_every_material;
use reader::Reader;

use crate::scene::ModelFormat;

fn reader_of(format: ModelFormat) -> &'static dyn Reader {
    match format {
        ModelFormat::Gltf => &gltf::Gltf,
        ModelFormat::Obj => &obj::Obj,
        ModelFormat::Ply => &ply::Ply,
        ModelFormat::Stl => &stl::Stl,
        ModelFormat::Fbx => &fbx::Fbx,
        ModelFormat::Collada => &collada::Collada,
        ModelFormat::ThreeMf => &three_mf::ThreeMf,
    }
}

/// The reader for a file that begins with `start`. A signature counts for more than the extension.
pub fn detect(start: &[u8], path: &Path) -> Result<&'static dyn Reader, String> {
    for reader in ModelFormat::all().map(reader_of) {
        if reader.has_signature(start) {
            return Ok(reader);
        }
    }
    let format = ModelFormat::from_extension(path);
    format.map(reader_of).ok_or_else(|| format!("it is not in a known format: {}", ModelFormat::listed()))
}
