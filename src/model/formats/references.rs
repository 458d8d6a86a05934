//! What readers share in finding the files that a model names.

use std::io::{self, Read};
use std::path::Path;

use crate::input::folder_of;
use crate::model::FileResolver;

/// Tracks the files that one of the model's files means by these names.
pub fn track_files(named_in: &Path, names: &[String], files: &mut dyn FileResolver) {
    for name in names {
        if let Ok(found) = files.find_image(folder_of(named_in), name) {
            files.dependencies().track(&found);
        }
    }
}

/// Up to `most` bytes. It fails, and does not abort, if there is no memory for them.
pub fn read_up_to(file: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}
