//! From image files to texels that are ready to upload.

mod blocks;
mod container;
pub mod cube;
mod decompress;
mod error;
mod image;
mod load;
mod mipmap;
pub mod normal_map;
mod plan;
mod precision;
mod stand_ins;
mod storage;
mod studio;
mod surface;
mod volume;

pub use blocks::BlockFormat;
pub use error::{TextureError, unusable};
pub use image::Image;
pub use mipmap::bilinear_levels;
pub use plan::{Content, LateLevels, Sources, TexturePlan};
pub use precision::Precision;
pub use storage::Storage;
pub use surface::{Surface, Texels};
pub use volume::Volume;
