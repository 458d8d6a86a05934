//! Model files. Each format's reader gives [`Soup`]s; the rest makes them whole meshes.

mod gltf;
mod mapping;
mod mtl;
mod normals;
mod obj;
mod ply;
mod soup;
mod stl;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;
use soup::Soup;

use super::{Mesh, Outline};
use crate::Error;
use crate::input::{self, Ledger};
use crate::scene::{Color, NormalMap, Texture};

#[derive(Debug, thiserror::Error)]
#[error("cannot use the model {}: {cause}", path.display())]
pub struct ModelError {
    path: PathBuf,
    cause: String,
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

/// Which attributes must be made if the file lacks them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    pub uvs: bool,
    pub tangents: bool,
}

/// The bytes of an image that a model brings along.
#[derive(Clone)]
pub struct Embedded {
    pub path: PathBuf,
    pub bytes: Arc<[u8]>,
}

/// A file's own material. Its colour, vertex colours and texture multiply.
#[derive(Clone, Default)]
pub struct Look {
    pub color: Option<Color>,
    pub texture: Option<(Texture, Embedded)>,
    pub normal_map: Option<(NormalMap, Embedded)>,
    pub unlit: bool,
}

pub struct Part {
    pub mesh: Mesh,
    pub look: Look,
}

pub struct Model {
    pub parts: Vec<Part>,
    /// The meshes count from this point of the file's space, so that a distant model keeps its precision.
    pub centre: DVec3,
    pub outline: Outline,
}

impl Model {
    pub fn from_mesh(mesh: Mesh, outline: Outline) -> Self {
        Self { parts: vec![Part { mesh, look: Look::default() }], centre: DVec3::ZERO, outline }
    }

    pub fn load(path: &Path, needs: Needs, files: &mut dyn Files) -> Result<Self, ModelError> {
        let model = input::guard(|| Self::assemble(read(path, files)?, needs));
        model.map_err(|cause| ModelError { path: path.to_owned(), cause })
    }

    pub fn triangles(&self) -> u64 {
        self.parts.iter().map(|part| part.mesh.triangles.len() as u64).sum()
    }

    pub fn mesh_bytes(&self) -> usize {
        self.parts.iter().map(|part| part.mesh.bytes()).sum()
    }

    /// Each image counts once, however many parts show it.
    pub fn image_bytes(&self) -> usize {
        let mut lengths = BTreeMap::new();
        for Part { look, .. } in &self.parts {
            let texture = look.texture.iter().map(|(_, image)| image);
            for image in texture.chain(look.normal_map.iter().map(|(_, image)| image)) {
                lengths.insert(image.bytes.as_ptr(), image.bytes.len());
            }
        }
        lengths.into_values().sum()
    }

    fn assemble(mut soups: Vec<Soup>, needs: Needs) -> Result<Self, String> {
        soups.retain(|soup| !soup.mesh.triangles.is_empty());
        soup::check_count(soups.iter().map(|soup| soup.mesh.triangles.len() as u64).sum())?;
        let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
        for soup in &soups {
            soup.check()?;
            for &index in soup.mesh.triangles.as_flattened() {
                (low, high) = (low.min(soup.positions[index as usize]), high.max(soup.positions[index as usize]));
            }
        }
        let centre = low.midpoint(high);
        let mut parts: Vec<Part> = soups.into_iter().map(|soup| soup.into_part(centre)).collect();
        parts.retain(|part| !part.mesh.triangles.is_empty());
        if parts.is_empty() {
            return Err("it has no triangles".into());
        }
        for Part { mesh, look } in &mut parts {
            normals::complete(mesh);
            let tangents = needs.tangents || look.normal_map.is_some();
            if mesh.uvs.is_empty() && (needs.uvs || tangents || look.texture.is_some()) {
                mapping::project_from_box(mesh, (high - low).max_element() as f32);
            }
            if mesh.tangents.is_empty() && tangents {
                mapping::add_tangents(mesh);
            }
        }
        let used = parts.iter().flat_map(|Part { mesh, .. }| mesh.positions.iter().map(|&position| position.into()));
        Ok(Self { outline: Outline::around(used), parts, centre })
    }
}

fn read(path: &Path, files: &mut dyn Files) -> Result<Vec<Soup>, String> {
    let bytes = files.ledger().read(path)?;
    match input::extension(path).as_str() {
        _ if bytes.starts_with(b"glTF") => gltf::read(&bytes, path, files),
        _ if bytes.starts_with(b"ply\n") || bytes.starts_with(b"ply\r") => ply::read(&bytes),
        "gltf" | "glb" => gltf::read(&bytes, path, files),
        "obj" => obj::read(&bytes, path, files),
        "stl" => stl::read(bytes),
        "ply" => ply::read(&bytes),
        _ => Err("it is not an OBJ, glTF, GLB, STL or PLY file".into()),
    }
}
