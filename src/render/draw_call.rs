//! An item with its GL objects.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Renderer;
use super::resources::Effort;
use crate::error::Result;
use crate::gl::{MeshBuffers, Texture};
use crate::stage::{Item, Map};

#[derive(Clone)]
pub struct DrawCall<'a> {
    pub item: &'a Item,
    pub mesh: Rc<MeshBuffers>,
    /// Those in `mesh`, unless they are not the item's own or its stand-in's.
    pub triangles: Option<&'a [[u32; 3]]>,
    /// By the id of each map's asset.
    textures: BTreeMap<u64, Rc<Texture>>,
}

impl<'a> DrawCall<'a> {
    pub fn new(renderer: &mut Renderer, item: &'a Item) -> Result<Self> {
        let mut textures = BTreeMap::new();
        for map in item.all_maps() {
            textures.insert(map.asset.id, renderer.map(map)?);
        }
        let triangles = (renderer.resources.effort == Effort::Full).then_some(&item.mesh().triangles[..]);
        Ok(Self { item, mesh: renderer.resources.mesh(item)?, triangles, textures })
    }

    /// The same item, with other triangles over its vertices.
    pub fn with_triangles(&self, triangles: &[[u32; 3]]) -> Result<Self> {
        Ok(Self { mesh: Rc::new(self.mesh.with_triangles(triangles)?), triangles: None, ..self.clone() })
    }

    /// The same item, with its coarser triangles if it has any.
    pub fn with_shadow_lod(&self) -> Result<Self> {
        let (Some(shadow_lod), Some(_)) = (&self.item.shadow_lod, self.triangles) else { return Ok(self.clone()) };
        let triangles = &shadow_lod.value.triangles;
        Ok(Self { triangles: Some(triangles), ..self.with_triangles(triangles)? })
    }

    /// `map` is one of the item's.
    pub fn texture(&self, map: &Map) -> &Texture {
        &self.textures[&map.asset.id]
    }
}
