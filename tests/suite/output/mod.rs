//! Writing pictures and animations.

mod animation;
mod files;
mod transparent_gif;
