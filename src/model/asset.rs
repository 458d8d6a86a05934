//! What a model file holds, whatever its format.

use std::sync::Arc;

use super::primitive::{self, Primitive};
use super::{Clip, Joint, ModelCamera, ModelNode};
use crate::scene::Choice;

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
    /// Each mesh has a primitive for each of its materials.
    pub meshes: Vec<Vec<Primitive>>,
    pub skins: Vec<Vec<Joint>>,
    pub clips: Arc<[Clip]>,
    pub cameras: Vec<ModelCamera>,
    /// Its format allows a file with nothing to draw.
    pub may_be_empty: bool,
}

impl Model {
    /// One node with one mesh, for a format that has no scene graph and so no variants.
    pub(super) fn from_primitives(primitives: Vec<Primitive>, options: LoadOptions<'_>) -> Result<Self, String> {
        if let Some(variant) = options.variant {
            variant.find("variant", std::iter::empty())?;
        }
        let node = ModelNode { mesh: Some(0), ..ModelNode::default() };
        Ok(Self { nodes: vec![node], meshes: vec![primitives], ..Self::default() })
    }

    /// As many as it draws.
    pub fn triangles(&self) -> u64 {
        let mut of_mesh: Vec<u64> = Vec::new();
        for primitives in &self.meshes {
            of_mesh.push(primitives.iter().map(Primitive::triangles).sum());
        }
        let mut total = 0;
        for node in &self.nodes {
            if let Some(mesh) = node.mesh {
                total += of_mesh[mesh] * node.instances.len().max(1) as u64;
            }
        }
        total
    }

    /// Holds what a reader gave to the limits, and drops its empty primitives.
    pub(super) fn checked(mut self) -> Result<Self, String> {
        primitive::check_count(self.triangles())?;
        for primitives in &mut self.meshes {
            primitives.retain(|primitive| primitive.triangles() > 0);
            primitives.iter().try_for_each(Primitive::check)?;
        }
        Ok(self)
    }
}
