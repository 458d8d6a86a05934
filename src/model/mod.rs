//! Model files, from bytes to meshes that are ready to draw.
//!
//! A reader in `formats` gives a [`Model`]: a scene graph, as it was authored. [`Pose`] animates, morphs and skins it for
//! one moment, and [`finish`] generates the attributes that it lacks and gives a [`PosedModel`].

mod asset;
mod camera;
mod clip;
mod deformation;
mod error;
mod finish;
mod formats;
mod load;
mod material;
mod node;
mod polygons;
mod pose;
mod posed;
mod primitive;
mod resolver;
mod skinning;
mod subject;
mod survey;
mod triangulate;
mod upright;
mod zip;

pub use asset::{LoadOptions, Model, UpHint};
pub use camera::{FieldOfView, ModelCamera, PlacedCamera};
pub use clip::Clip;
pub use error::ModelError;
pub use finish::{RequiredAttributes, finish};
#[cfg(fuzzing)]
pub use formats::read_every_material;
pub use load::track_references;
pub use material::{AlphaMode, ImagePolicy, ImportedMaterial, ModelImage, TextureInfo, UNPAINTED};
pub use node::{Joint, ModelNode, NodeLabel, NodePose};
use polygons::Polygons;
pub use pose::{ClipTime, Pose};
pub use posed::{MeshInstance, PosedModel};
pub use primitive::Primitive;
pub use resolver::{FileResolver, bare_name, search_nearby};
pub use survey::Questions;

pub use crate::geometry::UvMapping;
