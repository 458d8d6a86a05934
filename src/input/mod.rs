//! Where bytes and text enter: bounded reads, text encodings, and decoders that may panic.

mod confinement;
mod dependencies;
mod file;
mod folders;
pub mod paths;

use std::borrow::Cow;
use std::cell::Cell;
use std::fs;
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub use confinement::{Confinement, Trust};
pub use dependencies::Dependencies;
pub use file::{Head, HeadCheck, ReadError, read_checked};
pub use folders::{FolderContents, files_under, folder_of};

use crate::limits;

/// An I/O error as a plain cause, without the error number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// Reads a scene or shader, giving up as soon as it passes the size limit.
pub fn read_text(reader: impl Read) -> Result<String, String> {
    let mut bytes = Vec::new();
    reader.take(limits::TEXT_BYTES + 1).read_to_end(&mut bytes).map_err(|e| cause(&e))?;
    limits::check_text(bytes.len() as u64)?;
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    if text.contains('\0') {
        return Err("it is not a text file".into());
    }
    Ok(text)
}

/// The [`HeadCheck`] of what [`read_text`] will read.
pub fn check_text_head(head: &Head<'_>) -> Result<(), String> {
    limits::check_text(head.length)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=127, 0, _, 0, ..]) => UTF_16LE,
        (None, [0, 1..=127, 0, _, ..]) => UTF_16BE,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => return Cow::Borrowed(text),
            Err(_) => WINDOWS_1252,
        },
    };
    encoding.decode_with_bom_removal(bytes).0
}

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Private, so that every look-up goes through a [`Dependencies`].
fn find_loosely(folder: &Path, name: &str) -> Option<PathBuf> {
    let name = name.replace('\\', "/");
    let exact = folder.join(&name);
    if exact.exists() {
        return Some(exact);
    }
    let mut path = folder.to_owned();
    for part in Path::new(&name) {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.to_string_lossy().to_lowercase();
        let entries = fs::read_dir(path.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        path.push(entries.filter(|entry| entry.to_string_lossy().to_lowercase() == wanted).min()?);
    }
    Some(path)
}

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs another crate's decoder. Some index past the end on damaged data; that is bad input, not a crash.
pub fn guard<T>(decoder: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let outcome = as_guarded(true, || panic::catch_unwind(AssertUnwindSafe(decoder)));
    outcome.unwrap_or_else(|_| Err("its data is damaged".into()))
}

/// For a thread that passes its panics on to another, which may be inside [`guard`].
pub fn as_guarded<T>(is_guarded: bool, work: impl FnOnce() -> T) -> T {
    let outer = GUARDED.replace(is_guarded);
    let outcome = work();
    GUARDED.set(outer);
    outcome
}

/// Whether a panic on this thread is about to be caught by [`guard`].
pub fn is_guarded() -> bool {
    GUARDED.get()
}
