//! The one error type that leaves the library. Each layer has its own and converts to this.

use std::fmt;

/// Whose problem an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scene, texture, model, shader or picture cannot be used.
    Input,
    /// There is no usable OpenGL, or the driver failed.
    Graphics,
    /// A file cannot be written.
    Output,
}

/// A failure, with a message that names the file and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    closed_pipe: bool,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whose problem this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), closed_pipe: false }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// The reader of our output went away, which a command line takes quietly.
    pub(crate) fn closed_pipe() -> Self {
        Self { closed_pipe: true, ..Self::new(ErrorKind::Output, "the pipe was closed") }
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.closed_pipe
    }

    /// Says where an input error came from. Other kinds are no fault of that place.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        if self.kind == ErrorKind::Input {
            self.message = format!("{place}: {}", self.message);
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
