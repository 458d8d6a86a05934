//! Users' shaders, on materials and over the whole picture.

mod buffers;
mod canvas;
mod shadertoy;
mod user;
mod webgl;
