//! OpenGL drivers.

mod drivers;
