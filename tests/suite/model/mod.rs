//! Model files: glTF, OBJ, MTL, PLY and STL.

pub mod formats;
pub mod gltf_builder;
pub mod gltf_geometry;
mod gltf_materials;
pub mod loading;
