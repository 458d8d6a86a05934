//! An item with its GL objects.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Renderer;
use crate::error::Result;
use crate::gl::{MeshBuffers, Texture};
use crate::stage::{Item, Map};

#[derive(Clone)]
pub struct DrawCall<'a> {
    pub item: &'a Item,
    pub mesh: Rc<MeshBuffers>,
    /// By the id of each map's asset.
    textures: BTreeMap<u64, Rc<Texture>>,
}

impl<'a> DrawCall<'a> {
    pub fn new(renderer: &mut Renderer, item: &'a Item) -> Result<Self> {
        let mut textures = BTreeMap::new();
        for map in item.all_maps() {
            textures.insert(map.asset.id, renderer.map(map)?);
        }
        Ok(Self { item, mesh: renderer.resources.mesh(item)?, textures })
    }

    /// The same item, with other triangles over its vertices.
    pub fn with_triangles(&self, triangles: &[[u32; 3]]) -> Result<Self> {
        Ok(Self { mesh: Rc::new(self.mesh.with_triangles(triangles)?), ..self.clone() })
    }

    /// `map` is one of the item's.
    pub fn texture(&self, map: &Map) -> &Texture {
        &self.textures[&map.asset.id]
    }
}
