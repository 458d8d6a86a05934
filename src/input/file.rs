//! Reads whole files. The format of a large one may refuse it by its head, before the rest is read.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

/// How much of a file is read before its format is asked. This leaves room for the metadata before a JPEG's size, and
/// for a GLB's JSON. A file that is no longer is left to its decoder, which makes the same checks.
const HEAD_BYTES: u64 = 16 << 20;

/// The start of a large file.
pub struct Head<'a> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
    /// Of the whole file.
    pub length: u64,
}

/// Refuses a file that its decoder would refuse. It passes one whose head does not tell.
pub type HeadCheck = fn(&Head<'_>) -> Result<(), String>;

/// Each holds words that follow the file's name.
#[derive(Debug)]
pub enum ReadError {
    Unreadable(String),
    /// By its [`HeadCheck`].
    Refused(String),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(cause(&error))
    }
}

impl From<ReadError> for String {
    fn from(error: ReadError) -> Self {
        let (ReadError::Unreadable(cause) | ReadError::Refused(cause)) = error;
        cause
    }
}

/// Reads a whole regular file. Devices and pipes are refused, since they may never end.
pub fn read_checked(path: &Path, check: HeadCheck) -> Result<Vec<u8>, ReadError> {
    let unreadable = |cause: &str| Err(ReadError::Unreadable(cause.into()));
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return unreadable(if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" });
    }
    let (mut file, length) = (File::open(path)?, metadata.len());
    let mut bytes = Vec::new();
    if length > HEAD_BYTES {
        // Room for all of it spares a copy, and takes no memory until it is filled.
        if bytes.try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX)).is_err() {
            bytes.reserve_exact(HEAD_BYTES as usize);
        }
        file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
        super::guard(|| check(&Head { path, bytes: &bytes, length })).map_err(ReadError::Refused)?;
    }
    // This reserves the rest at once, and fails rather than aborts if there is no room for it.
    file.read_to_end(&mut bytes)?;
    if bytes.starts_with(b"version https://git-lfs") {
        return unreadable("it is a Git LFS pointer, not the file itself; run `git lfs pull`");
    }
    if bytes.is_empty() {
        return unreadable("the file is empty");
    }
    Ok(bytes)
}

/// An I/O error as a plain cause, without the error number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().trim_end_matches('.').to_lowercase()
}

impl Head<'_> {
    /// For a format whose only limit is on the length of its files.
    pub fn check_length(&self, limit: u64) -> Result<(), String> {
        if self.length > limit {
            return Err(format!("it is larger than the limit of {} MiB", limit >> 20));
        }
        Ok(())
    }
}
