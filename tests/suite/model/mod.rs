//! Model files, and thumbnails of them.

mod archives;
mod collada;
mod exporters;
mod fbx;
pub mod formats;
pub mod gltf_builder;
pub mod gltf_geometry;
mod gltf_materials;
pub mod loading;
mod three_mf;
mod thumbnails;
