//! The file formats that are written, and how hard a PNG is compressed.

use std::path::Path;

use crate::input;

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
