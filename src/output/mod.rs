//! Pictures to files: PNG, EXR, JPEG, WebP, animations and contact sheets, each appearing whole or not at all.

pub mod animation;
mod atomic;
mod dither;
pub mod exr;
mod font;
pub mod png;
pub mod sheet;
pub mod thumbnail;

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use atomic::{Writer, discard_unfinished};

use crate::error::{Cause, Error};
use crate::input;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Destination {
    File(PathBuf),
    Stdout,
}

impl Destination {
    /// `-` is standard output.
    pub fn new(path: &Path) -> Self {
        if path == Path::new("-") { Self::Stdout } else { Self::File(path.to_owned()) }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), OutputError> {
        self.write_with(|writer| writer.write_all(bytes))
    }

    fn write_with(&self, fill: impl FnOnce(&mut Writer) -> io::Result<()>) -> Result<(), OutputError> {
        let mut writer = Writer::new(self);
        fill(&mut writer).and_then(|()| writer.commit()).map_err(|cause| self.failed(cause))
    }

    pub fn failed(&self, cause: io::Error) -> OutputError {
        OutputError { destination: self.clone(), cause }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().unwrap_or(Path::new("-")).display().fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Png,
    Exr,
    Apng,
    Gif,
    Jpeg,
    WebP,
}

impl FileKind {
    pub fn of(path: &Path) -> Option<Self> {
        match input::extension(path).as_str() {
            "png" => Some(Self::Png),
            "exr" => Some(Self::Exr),
            "apng" => Some(Self::Apng),
            "gif" => Some(Self::Gif),
            "jpg" | "jpeg" => Some(Self::Jpeg),
            "webp" => Some(Self::WebP),
            _ => None,
        }
    }

    /// One file holds all the frames.
    pub fn is_animated(self) -> bool {
        matches!(self, Self::Apng | Self::Gif)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Compression {
    #[default]
    Fast,
    Balanced,
    Best,
}

#[derive(Debug)]
pub struct OutputError {
    destination: Destination,
    cause: io::Error,
}

impl From<OutputError> for Error {
    fn from(OutputError { destination, cause }: OutputError) -> Self {
        use io::ErrorKind as Io;
        let advice = match cause.kind() {
            Io::BrokenPipe => return Self::closed_pipe(),
            Io::StorageFull | Io::QuotaExceeded | Io::FileTooLarge => "free some disk space or write somewhere else",
            Io::PermissionDenied | Io::ReadOnlyFilesystem => "fix the folder's permissions or write somewhere else",
            _ => "choose a path in a folder that can be written",
        };
        let name =
            if destination == Destination::Stdout { "to standard output".into() } else { destination.to_string() };
        Self::new(Cause::Output, format!("cannot write {name}: {}; {advice}", input::cause(&cause)))
    }
}
