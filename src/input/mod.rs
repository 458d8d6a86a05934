//! Where bytes and text enter: bounded reads, text encodings, archives, XML, and decoders that may panic.

pub mod archive;
mod confinement;
mod dependencies;
mod file;
mod folders;
mod panics;
pub mod paths;
mod text;
pub mod xml;

pub use confinement::{Confinement, Trust};
pub use dependencies::Dependencies;
pub use file::{Head, HeadCheck, ReadError, cause, read_checked};
pub use folders::{FolderContents, files_under, folder_of};
pub use panics::{as_guarded, guard, is_guarded};
pub use paths::extension;
pub use text::{check_text_head, decode, read_text};
