//! Triangles: the torus, the plane, the axes and model files.

pub mod axes;
mod figure;
mod hull;
pub mod mapping;
mod mesh;
pub mod model;
pub mod normals;
pub mod simplify;
pub mod strokes;
pub mod tangents;
pub mod torus;
pub mod visibility;
mod weld;

pub use figure::{Figure, Part};
pub use hull::{Hull, Outline, bounds};
pub use mesh::Mesh;
