//! The files that a model names, drawn or not. Finding them is far less work than loading the model.

use std::io::{self, BufRead, Read};
use std::path::Path;

use super::format::Format;
use super::{FileResolver, gltf, obj, ply};
use crate::input::folder_of;

/// Tracks the model, and every file that it names, in the dependencies. Of a damaged model it notes as much as it can tell.
pub fn track_references(path: &Path, files: &mut dyn FileResolver) {
    let Ok(mut file) = files.dependencies().open(path) else { return };
    let Ok(Ok(format)) = file.fill_buf().map(|head| Format::of(head, path)) else { return };
    let _ = match format {
        Format::Gltf => gltf::references(file).map(|names| track_files(path, &names, files)),
        Format::Obj => obj::track_references(file, path, files),
        Format::Ply => ply::references(file).map(|names| track_files(path, &names, files)),
        Format::Stl => Ok(()),
    };
}

/// Tracks the files that one of the model's files means by these names.
pub(super) fn track_files(named_in: &Path, names: &[String], files: &mut dyn FileResolver) {
    for name in names {
        if let Ok(found) = files.find_image(folder_of(named_in), name) {
            files.dependencies().track(&found);
        }
    }
}

/// Up to `most` bytes. It fails, and does not abort, if there is no memory for them.
pub(super) fn read_up_to(file: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}
