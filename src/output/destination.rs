//! Where output goes, and what to say when it cannot be written.

use std::path::{Path, PathBuf};
use std::{fmt, io};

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

    pub fn failed(&self, cause: io::Error) -> OutputError {
        OutputError { destination: self.clone(), cause }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().unwrap_or(Path::new("-")).display().fmt(f)
    }
}

/// Whether this is how Windows refuses a file that another program has open.
pub(super) fn may_be_in_use(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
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
            _ if may_be_in_use(&cause) => "close any program that has it open, or fix its permissions",
            Io::PermissionDenied | Io::ReadOnlyFilesystem => "fix the folder's permissions or write somewhere else",
            _ => "choose a path in a folder that can be written",
        };
        let name =
            if destination == Destination::Stdout { "to standard output".into() } else { destination.to_string() };
        Self::new(Cause::Output, format!("cannot write {name}: {}; {advice}", input::cause(&cause)))
    }
}
