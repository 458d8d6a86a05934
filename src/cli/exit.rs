//! The exit status.

use crate::error::{Cause, Error};

/// A batch exits with the highest status of its pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Done = 0,
    Different = 1,
    BadInput = 2,
    Fault = 3,
}

impl From<&Error> for Exit {
    fn from(error: &Error) -> Self {
        match error.cause {
            Cause::ClosedPipe => Self::Done,
            Cause::Input => Self::BadInput,
            Cause::NoDriver | Cause::Driver | Cause::Output => Self::Fault,
        }
    }
}
