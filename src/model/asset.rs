//! What a model file holds, whatever its format.

use std::sync::Arc;

use super::primitive::{self, Primitive};
use super::{Clip, Joint, ModelCamera, ModelNode};
use crate::limits;
use crate::scene::{Choice, UpAxis};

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
    /// Its reader has applied the variant that was asked for.
    pub has_variants: bool,
    pub up: UpHint,
}

/// What is known of a model's up axis before its shape is looked at.
#[derive(Clone, Copy, Debug)]
pub enum UpHint {
    /// By the file, or by its format's specification.
    Stated(UpAxis),
    /// The habit of the program that wrote it.
    Exporter(UpAxis),
    /// The habit of its format.
    Format(UpAxis),
}

impl Default for UpHint {
    fn default() -> Self {
        Self::Stated(UpAxis::Y)
    }
}

impl UpHint {
    /// `exporters` has each one's name in lower case, as it appears in the `header` of its files.
    pub(super) fn from_header(header: &[u8], exporters: &[(&str, UpAxis)], usual: UpAxis) -> Self {
        let header = String::from_utf8_lossy(&header[..header.len().min(256)]).to_lowercase();
        let known = exporters.iter().find(|(name, _)| header.contains(name));
        known.map_or(Self::Format(usual), |&(_, axis)| Self::Exporter(axis))
    }
}

impl Model {
    /// One node with one mesh, for a format that has no scene graph.
    pub(super) fn from_primitives(primitives: Vec<Primitive>, up: UpHint) -> Self {
        let node = ModelNode { mesh: Some(0), ..ModelNode::default() };
        Self { nodes: vec![node], meshes: vec![primitives], up, ..Self::default() }
    }

    /// Adds a node after its parent, and gives its index. A few nodes can name each other into billions, so it has a limit.
    pub(super) fn add_node(&mut self, node: ModelNode) -> Result<usize, String> {
        if self.nodes.len() as u64 == limits::INSTANCES {
            return Err(format!(
                "its nodes are in a cycle, or are used more than the limit of {} times",
                limits::INSTANCES
            ));
        }
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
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
    pub(super) fn checked(mut self, options: LoadOptions<'_>) -> Result<Self, String> {
        if let Some(variant) = options.variant.filter(|_| !self.has_variants) {
            variant.find("variant", std::iter::empty())?;
        }
        let uses: usize = self.nodes.iter().filter_map(|node| node.mesh).map(|mesh| self.meshes[mesh].len()).sum();
        if uses as u64 > limits::INSTANCES {
            return Err(format!("its nodes use its primitives more than the limit of {} times", limits::INSTANCES));
        }
        primitive::check_count(self.triangles())?;
        for primitives in &mut self.meshes {
            primitives.retain(|primitive| primitive.triangles() > 0);
            primitives.iter().try_for_each(Primitive::check)?;
        }
        Ok(self)
    }
}
