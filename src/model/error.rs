//! Why a model cannot be used.

use std::path::{Path, PathBuf};

use crate::error::Error;

#[derive(Debug, thiserror::Error)]
#[error("cannot use the model {}: {cause}", path.display())]
pub struct ModelError {
    path: PathBuf,
    cause: String,
}

impl ModelError {
    pub fn new(path: &Path, cause: String) -> Self {
        Self { path: path.to_owned(), cause }
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::input(error)
    }
}
