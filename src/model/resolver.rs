//! How a reader finds the files that a model names.

use std::path::{Path, PathBuf};

use crate::input::Dependencies;

/// Finds files for a reader, and records them as dependencies.
pub trait FileResolver {
    fn dependencies(&mut self) -> &mut Dependencies;
    /// Finds an image that a file in `folder` names.
    fn find_image(&mut self, folder: &Path, name: &str) -> Result<PathBuf, String>;
}

/// A file's name without its folders, whichever slash parts them.
pub fn bare_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}
