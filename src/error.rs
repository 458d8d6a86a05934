//! The one error type that leaves the library. Each layer has its own and converts to this.

use std::fmt;

use serde::{Deserialize, Serialize};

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

/// The kinds as finely as the command line tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cause {
    Input,
    /// No picture at all can be drawn.
    NoDriver,
    Driver,
    Output,
    /// The reader of our output went away, which a command line takes quietly.
    ClosedPipe,
}

/// A failure, with a message that names the file and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) cause: Cause,
    message: String,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whose problem this is.
    pub fn kind(&self) -> ErrorKind {
        match self.cause {
            Cause::Input => ErrorKind::Input,
            Cause::NoDriver | Cause::Driver => ErrorKind::Graphics,
            Cause::Output | Cause::ClosedPipe => ErrorKind::Output,
        }
    }

    pub(crate) fn new(cause: Cause, message: impl fmt::Display) -> Self {
        Self { cause, message: message.to_string() }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(Cause::Input, message)
    }

    pub(crate) fn closed_pipe() -> Self {
        Self::new(Cause::ClosedPipe, "the pipe was closed")
    }

    /// Says where an input error came from. Other kinds are no fault of that place.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        if self.cause == Cause::Input { Self::input(format!("{place}: {self}")) } else { self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
