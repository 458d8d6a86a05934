//! The interface of a model format.

use std::io::{self, BufRead};
use std::path::Path;

use crate::input::Head;
use crate::model::{FileResolver, LoadOptions, Model};

/// An error is in words that follow the file's name, such as "it is cut off".
pub trait Reader {
    /// Whether a file that begins like this is in this format, whatever its extension.
    fn has_signature(&self, start: &[u8]) -> bool;

    /// The format's [`HeadCheck`](crate::input::HeadCheck): refuses a large file by its start, before the rest is read.
    fn check_head(&self, head: &Head<'_>) -> Result<(), String>;

    /// The caller checks the model's indices, positions and size. A reader owns `bytes` so that it can free them early.
    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        options: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String>;

    /// Tracks every file that the model names, without loading its geometry.
    fn track_references(&self, file: &mut dyn BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()>;
}
