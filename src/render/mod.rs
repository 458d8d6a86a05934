//! Draws a [`Stage`](crate::stage::Stage) with OpenGL.
//!
//! - `draw/` is what passes are made of: GL resources, draw calls, variants and uniforms.
//! - `passes/` has a file for each pass. A pass gets its inputs and returns its outputs, and calls no other.
//! - `pipeline/` runs them. `pipeline/order.rs` shows the order of a frame, and is the place to start reading.

mod draw;
mod passes;
mod pipeline;
mod renderer;

pub use draw::{PixelType, TILE_SIZE};
pub use renderer::Renderer;
