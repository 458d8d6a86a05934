//! Hands a model file to the reader of its format.

use std::io::BufRead;
use std::path::Path;

use super::{FileResolver, LoadOptions, Model, ModelError, formats, zip};
use crate::input::{self, Head};
use crate::scene::ModelFormat;

impl Model {
    pub fn load(path: &Path, options: LoadOptions<'_>, files: &mut dyn FileResolver) -> Result<Self, ModelError> {
        let bytes = files.dependencies().read_checked(path, check_head);
        let model = input::guard(|| Self::from_bytes(bytes?, path, options, files));
        model.map_err(|cause| ModelError::new(path, cause))
    }

    pub fn from_bytes(
        bytes: Vec<u8>,
        path: &Path,
        options: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Self, String> {
        if ModelFormat::is_archive(path) {
            return zip::read_model(bytes, path, options, files)?.checked(options);
        }
        formats::detect(&bytes, path)?.read(bytes, path, options, files)?.checked(options)
    }
}

fn check_head(head: &Head<'_>) -> Result<(), String> {
    if ModelFormat::is_archive(head.path) {
        // Its directory is at its end.
        return Ok(());
    }
    formats::detect(head.bytes, head.path)?.check_head(head)
}

/// Tracks the model, and every file that it names, drawn or not. That is far less work than loading it. Of a damaged
/// model it tracks as much as it can tell.
pub fn track_references(path: &Path, files: &mut dyn FileResolver) {
    let Ok(mut file) = files.dependencies().open(path) else { return };
    let Ok(start) = file.fill_buf() else { return };
    let Ok(reader) = formats::detect(start, path) else { return };
    let _ = reader.track_references(&mut file, path, files);
}
