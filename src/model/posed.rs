//! An object's geometry in one pose, ready to draw.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::node::NodeLabel;
use super::{ImportedMaterial, PlacedCamera};
use crate::geometry::{BoundingShape, Mesh};
use crate::scene::UpAxis;

pub struct PosedModel {
    pub meshes: Vec<Mesh>,
    pub instances: Vec<MeshInstance>,
    /// The instances count from this point of the file's space, so that a distant model keeps its precision.
    pub centre: DVec3,
    pub bounding_shape: BoundingShape,
    /// That of the part that is worth framing, if that has been asked for and is not the whole.
    pub subject_shape: Option<BoundingShape>,
    pub up: UpAxis,
    pub cameras: Vec<PlacedCamera>,
}

/// One use of a mesh.
#[derive(Clone)]
pub struct MeshInstance {
    pub mesh: usize,
    pub node: NodeLabel,
    pub material: Arc<ImportedMaterial>,
    pub placement: DAffine3,
}

impl PosedModel {
    pub fn from_mesh(mesh: Mesh, bounding_shape: BoundingShape) -> Self {
        let instance = MeshInstance {
            mesh: 0,
            node: NodeLabel::default(),
            material: Arc::default(),
            placement: DAffine3::IDENTITY,
        };
        Self {
            meshes: vec![mesh],
            instances: vec![instance],
            centre: DVec3::ZERO,
            bounding_shape,
            subject_shape: None,
            up: UpAxis::Z,
            cameras: Vec::new(),
        }
    }

    /// The same, with another mesh in the place of each.
    pub fn with_meshes(&self, replacement: impl Fn(&Mesh) -> Mesh) -> Self {
        Self {
            meshes: self.meshes.iter().map(replacement).collect(),
            instances: self.instances.clone(),
            centre: self.centre,
            bounding_shape: self.bounding_shape.clone(),
            subject_shape: self.subject_shape.clone(),
            up: self.up,
            cameras: self.cameras.clone(),
        }
    }

    /// As many as it draws.
    pub fn triangles(&self) -> u64 {
        self.instances.iter().map(|instance| self.meshes[instance.mesh].triangles.len() as u64).sum()
    }

    pub fn mesh_bytes(&self) -> usize {
        self.meshes.iter().map(Mesh::bytes).sum()
    }

    /// Each image counts once, however many instances show it.
    pub fn image_bytes(&self) -> usize {
        let maps = self.instances.iter().flat_map(|instance| instance.material.maps.values());
        let lengths: BTreeMap<u64, usize> = maps.map(|map| (map.image.id, map.image.length())).collect();
        lengths.into_values().sum()
    }
}
