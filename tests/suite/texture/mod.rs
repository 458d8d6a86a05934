//! Textures and their container formats.

pub mod ktx;
mod sampling;
