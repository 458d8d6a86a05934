//! Triangles: meshes, their bounds and attributes, and the built-in shapes.

pub mod axes;
mod hull;
pub mod mapping;
mod mesh;
pub mod normals;
pub mod simplify;
pub mod strokes;
pub mod tangents;
pub mod torus;
pub mod visibility;
mod weld;

pub use hull::{Hull, Outline, bounds};
pub use mesh::Mesh;
