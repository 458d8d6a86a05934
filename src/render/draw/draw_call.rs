//! A renderable with its GL objects.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::upload::Uploader;
use crate::error::Result;
use crate::gl::{MeshBuffers, Texture};
use crate::stage::{BoundTexture, Renderable};

#[derive(Clone)]
pub struct DrawCall<'a> {
    pub renderable: &'a Renderable,
    pub mesh: Rc<MeshBuffers>,
    /// Those in `mesh`, for occlusion culling. None if they have been chosen already.
    pub triangles: Option<&'a [[u32; 3]]>,
    /// By the id of each map's asset.
    textures: BTreeMap<u64, Rc<Texture>>,
}

impl<'a> DrawCall<'a> {
    pub(super) fn new(uploader: &mut Uploader<'_>, renderable: &'a Renderable) -> Result<Self> {
        let mut textures = BTreeMap::new();
        for map in renderable.all_maps() {
            textures.insert(map.asset.id, uploader.map(map)?);
        }
        let mesh = uploader.resources.mesh(renderable)?;
        Ok(Self { renderable, mesh, triangles: Some(&renderable.mesh().triangles), textures })
    }

    /// The same renderable, with other triangles over its vertices.
    pub fn with_triangles(&self, triangles: &[[u32; 3]]) -> Result<Self> {
        Ok(self.with_mesh(self.mesh.with_triangles(triangles)?))
    }

    pub fn with_mesh(&self, mesh: MeshBuffers) -> Self {
        Self { mesh: Rc::new(mesh), triangles: None, ..self.clone() }
    }

    /// `map` is one of the renderable's.
    pub fn texture(&self, map: &BoundTexture) -> &Texture {
        &self.textures[&map.asset.id]
    }
}
