//! An object's geometry in one pose, ready to draw.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::{Look, PlacedCamera};
use crate::geometry::{Mesh, Outline, strokes};

pub struct Figure {
    pub meshes: Vec<Mesh>,
    pub parts: Vec<Part>,
    /// The parts count from this point of the file's space, so that a distant model keeps its precision.
    pub centre: DVec3,
    pub outline: Outline,
    pub cameras: Vec<PlacedCamera>,
}

/// One use of a mesh.
#[derive(Clone)]
pub struct Part {
    pub mesh: usize,
    pub look: Arc<Look>,
    pub placement: DAffine3,
}

impl Figure {
    pub fn from_mesh(mesh: Mesh, outline: Outline) -> Self {
        let part = Part { mesh: 0, look: Arc::default(), placement: DAffine3::IDENTITY };
        Self { meshes: vec![mesh], parts: vec![part], centre: DVec3::ZERO, outline, cameras: Vec::new() }
    }

    pub fn wireframe(&self) -> Self {
        Self {
            meshes: self.meshes.iter().map(strokes::wireframe).collect(),
            parts: self.parts.clone(),
            centre: self.centre,
            outline: self.outline.clone(),
            cameras: self.cameras.clone(),
        }
    }

    /// As many as it draws.
    pub fn triangles(&self) -> u64 {
        self.parts.iter().map(|part| self.meshes[part.mesh].triangles.len() as u64).sum()
    }

    pub fn mesh_bytes(&self) -> usize {
        self.meshes.iter().map(Mesh::bytes).sum()
    }

    /// Each image counts once, however many parts show it.
    pub fn image_bytes(&self) -> usize {
        let maps = self.parts.iter().flat_map(|part| part.look.maps.values());
        let lengths: BTreeMap<u64, usize> = maps.map(|map| (map.image.id, map.image.length())).collect();
        lengths.into_values().sum()
    }
}
