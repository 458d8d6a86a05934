//! Triangles: the torus, the plane, the axes and model files.

pub mod axes;
mod hull;
mod mesh;
pub mod model;
mod silhouette;
pub mod torus;

pub use hull::{Hull, Outline, bounds};
pub use mesh::Mesh;
pub use silhouette::Silhouette;
