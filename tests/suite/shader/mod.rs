//! Users' shaders, on materials and over the whole picture.

mod canvas;
mod user;
