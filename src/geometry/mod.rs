//! Triangles: meshes, their bounds and attributes, and the built-in shapes.

pub mod axes;
mod bounds;
pub mod mapping;
mod mesh;
pub mod normals;
pub mod strokes;
pub mod tangents;
pub mod torus;
pub mod visibility;
pub mod weld;

pub use bounds::{BoundingShape, BoundingVolume, bounds};
pub use mapping::UvMapping;
pub use mesh::Mesh;
