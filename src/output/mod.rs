//! Pictures to files: PNG, EXR, JPEG, WebP, animations and contact sheets, each appearing whole or not at all.

pub mod animation;
mod atomic;
mod destination;
mod dither;
pub mod exr;
mod font;
mod format;
pub mod png;
pub mod sheet;
pub mod thumbnail;

pub use atomic::{Writer, discard_unfinished};
pub use destination::{Destination, OutputError};
pub use format::{Compression, FileKind};
