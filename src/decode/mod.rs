//! From the bytes of a picture file to pixels, for textures and for comparing.

mod exif;
pub mod exr;
pub mod frames;
mod head;
mod picture;
mod raster;
mod still;

pub use head::check_head;
pub use raster::{Raster, RasterData, finite};
pub use still::decode;

const CUT_OFF: &str = "the file is cut off (truncated)";

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is damaged: {}", cause.to_string().trim())
}

/// A buffer whose length comes from a header.
fn zeros(length: usize) -> Result<Vec<u8>, String> {
    crate::limits::check_memory(length as u64)?;
    Ok(vec![0; length])
}
