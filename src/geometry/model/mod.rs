//! Model files, as they were authored: nodes, and the meshes that they share.

mod gltf;
mod look;
mod mtl;
mod obj;
mod ply;
mod soup;
mod stl;

use std::path::{Path, PathBuf};

use glam::DMat4;
pub use look::{Coordinates, Embedded, Look};
pub use soup::Soup;

use crate::error::Error;
use crate::input::{self, Ledger};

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
pub trait Files {
    fn ledger(&mut self) -> &mut Ledger;
    /// Finds an image that a file in `folder` names.
    fn find_image(&mut self, folder: &Path, name: &str) -> Result<PathBuf, String>;
}

/// A file's name without its folders, whichever slash parts them.
pub fn bare_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

pub struct Model {
    /// A parent comes before its children.
    pub nodes: Vec<ModelNode>,
    /// Each mesh has a soup for each of its materials.
    pub meshes: Vec<Vec<Soup>>,
}

pub struct ModelNode {
    pub parent: Option<usize>,
    /// From its own space to its parent's.
    pub transform: DMat4,
    pub mesh: Option<usize>,
}

impl Model {
    pub fn load(path: &Path, files: &mut dyn Files) -> Result<Self, ModelError> {
        let model = input::guard(|| read(path, files).and_then(Self::checked));
        model.map_err(|cause| ModelError::new(path, cause))
    }

    fn from_soups(soups: Vec<Soup>) -> Self {
        Self { nodes: vec![ModelNode { parent: None, transform: DMat4::IDENTITY, mesh: Some(0) }], meshes: vec![soups] }
    }

    /// As many as it draws.
    pub fn triangles(&self) -> u64 {
        let soups = self.nodes.iter().filter_map(|node| node.mesh).flat_map(|mesh| &self.meshes[mesh]);
        soups.map(|soup| soup.mesh.triangles.len() as u64).sum()
    }

    fn checked(mut self) -> Result<Self, String> {
        soup::check_count(self.triangles())?;
        for soups in &mut self.meshes {
            soups.retain(|soup| !soup.mesh.triangles.is_empty());
            soups.iter().try_for_each(Soup::check)?;
        }
        Ok(self)
    }
}

fn read(path: &Path, files: &mut dyn Files) -> Result<Model, String> {
    let bytes = files.ledger().read(path)?;
    match input::extension(path).as_str() {
        _ if bytes.starts_with(b"glTF") => gltf::read(&bytes, path, files),
        _ if bytes.starts_with(b"ply\n") || bytes.starts_with(b"ply\r") => ply::read(&bytes).map(Model::from_soups),
        "gltf" | "glb" => gltf::read(&bytes, path, files),
        "obj" => obj::read(&bytes, path, files).map(Model::from_soups),
        "stl" => stl::read(bytes).map(Model::from_soups),
        "ply" => ply::read(&bytes).map(Model::from_soups),
        _ => Err("it is not an OBJ, glTF, GLB, STL or PLY file".into()),
    }
}
