//! Runs the passes in order, and hands out the finished rows.

mod lone_torus;
mod order;
mod picture;
mod pixels;
mod readback;
pub mod warm_up;

pub use picture::draw;
pub use pixels::{layout, position_range};
