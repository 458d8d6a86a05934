//! Model files, as they were authored: nodes, and the meshes that they share.

mod camera;
mod clip;
mod finish;
mod format;
mod gltf;
mod loose_images;
mod material;
mod mtl;
mod obj;
mod ply;
mod polygons;
mod pose;
mod posed;
mod primitive;
mod references;
mod rig;
mod stl;
mod twins;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use camera::{FieldOfView, ModelCamera, PlacedCamera};
pub use clip::Clip;
pub use finish::{RequiredAttributes, finish};
use format::Format;
use glam::DMat4;
pub use material::{AlphaMode, ImportedMaterial, ModelImage, Standard, TextureInfo};
#[cfg(fuzzing)]
pub use mtl::every_look;
use polygons::Polygons;
pub use pose::{ClipTime, Pose};
pub use posed::{MeshInstance, PosedModel};
pub use primitive::Primitive;
pub use references::track_references;
pub use rig::{Joint, NodePose};

pub use crate::geometry::UvMapping;

use crate::error::Error;
use crate::input::{self, Dependencies};
use crate::scene::Choice;

#[derive(Debug, thiserror::Error)]
#[error("cannot use the model {}: {cause}", path.display())]
pub struct ModelError {
    path: PathBuf,
    cause: String,
}

impl ModelError {
    pub fn new(path: &Path, cause: String) -> Self {
        Self { path: path.to_owned(), cause }
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::input(error)
    }
}

/// What a reader may ask of its surroundings.
pub trait FileResolver {
    fn dependencies(&mut self) -> &mut Dependencies;
    /// Finds an image that a file in `folder` names.
    fn find_image(&mut self, folder: &Path, name: &str) -> Result<PathBuf, String>;
}

/// A file's name without its folders, whichever slash parts them.
pub fn bare_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// What is wanted of a file besides its meshes at rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct LoadOptions<'a> {
    pub variant: Option<&'a Choice>,
    pub clips: bool,
}

#[derive(Clone, Default)]
pub struct Model {
    /// A parent comes before its children.
    pub nodes: Vec<ModelNode>,
    /// Each mesh has a soup for each of its materials.
    pub meshes: Vec<Vec<Primitive>>,
    pub skins: Vec<Vec<Joint>>,
    pub clips: Arc<[Clip]>,
    pub cameras: Vec<ModelCamera>,
    /// Its format allows a file with nothing to draw.
    pub may_be_empty: bool,
}

#[derive(Clone, Default)]
pub struct ModelNode {
    pub parent: Option<usize>,
    pub rest: NodePose,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    /// Where its mesh is drawn in its own space; if empty, just once.
    pub instances: Vec<DMat4>,
}

impl Model {
    pub fn load(path: &Path, wanted: LoadOptions<'_>, files: &mut dyn FileResolver) -> Result<Self, ModelError> {
        let bytes = files.dependencies().read_checked(path, format::check_head);
        let model = input::guard(|| Self::from_bytes(bytes?, path, wanted, files));
        model.map_err(|cause| ModelError::new(path, cause))
    }

    pub fn from_bytes(
        bytes: Vec<u8>,
        path: &Path,
        wanted: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Self, String> {
        let soups = match Format::of(&bytes, path)? {
            Format::Gltf => return gltf::read(&bytes, path, wanted, files)?.checked(),
            Format::Obj => obj::read(bytes, path, files),
            Format::Stl => stl::read(&bytes),
            Format::Ply => ply::read(&bytes, path, files),
        }?;
        if let Some(variant) = wanted.variant {
            variant.find("variant", std::iter::empty())?;
        }
        let node = ModelNode { mesh: Some(0), ..ModelNode::default() };
        Self { nodes: vec![node], meshes: vec![soups], ..Self::default() }.checked()
    }

    /// As many as it draws.
    pub fn triangles(&self) -> u64 {
        let each: Vec<u64> = self.meshes.iter().map(|soups| soups.iter().map(Primitive::triangles).sum()).collect();
        self.nodes.iter().filter_map(|node| Some(each[node.mesh?] * node.instances.len().max(1) as u64)).sum()
    }

    fn checked(mut self) -> Result<Self, String> {
        primitive::check_count(self.triangles())?;
        for soups in &mut self.meshes {
            soups.retain(|soup| soup.triangles() > 0);
            soups.iter().try_for_each(Primitive::check)?;
        }
        Ok(self)
    }
}
