//! OpenGL drivers.

mod drivers;
mod es;
mod minimums;
