//! A shader over the whole picture: its buffers, which are run from frame 0, and then its image.

mod buffers;
mod image;
mod inputs;
mod loop_limit;

pub use buffers::run as run_buffers;
pub use image::draw;
