//! Refuses a file that asks for too much, from what its JSON claims and before any data is read.

use super::json::{Node, Root};
use super::meshopt;
use super::primitive::drawn_primitives;
use crate::limits;
use crate::model::primitive;

#[derive(Clone, Copy, Default)]
struct Size {
    triangles: u64,
    primitives: u64,
    deformations: u64,
}

/// `nodes` are those that draw a mesh.
pub fn check<'a>(root: &Root, nodes: impl Iterator<Item = &'a Node>) -> Result<(), String> {
    let meshes: Vec<Size> = (0..root.meshes.len()).map(|mesh| of_mesh(root, mesh)).collect::<Result<_, _>>()?;
    let mut total = Size::default();
    for node in nodes {
        let mesh = node.mesh.map_or(Size::default(), |mesh| meshes[mesh]);
        let instances = node.extensions.instancing.attributes.values().map(|&accessor| root.count(accessor)).max();
        let instances = instances.unwrap_or(1);
        let joints = node.skin.and_then(|skin| root.skins.get(skin)).map_or(0, |skin| skin.joints.len());
        if joints > limits::JOINTS {
            return Err(format!("a skin's {joints} joints are past the limit of {}", limits::JOINTS));
        }
        total.triangles = total.triangles.saturating_add(mesh.triangles.saturating_mul(instances));
        total.primitives = total.primitives.saturating_add(mesh.primitives.max(1).saturating_mul(instances));
        total.deformations = total.deformations.saturating_add(mesh.deformations).saturating_add(joints as u64);
    }
    primitive::check_count(total.triangles)?;
    if total.primitives > limits::INSTANCES {
        return Err(format!("its {} instances are past the limit of {}", total.primitives, limits::INSTANCES));
    }
    if total.deformations > limits::DEFORMATIONS {
        let (count, limit) = (total.deformations, limits::DEFORMATIONS);
        return Err(format!("its morph targets and joints move {count} vertices, past the limit of {limit}"));
    }
    limits::check_unpacked(meshopt::unpacked_bytes(root))
}

fn of_mesh(root: &Root, mesh: usize) -> Result<Size, String> {
    let mut size = Size::default();
    for primitive in drawn_primitives(root, mesh) {
        let targets = primitive.targets.len();
        if targets > limits::MORPH_TARGETS {
            return Err(format!("a mesh's {targets} morph targets are past the limit of {}", limits::MORPH_TARGETS));
        }
        let joint_sets = primitive.attributes.keys().filter(|name| name.starts_with("JOINTS_")).count();
        let vertices = root.count(primitive.attributes["POSITION"]).min(primitive.corners(root));
        size.triangles = size.triangles.saturating_add(primitive.triangles(root));
        size.primitives += 1;
        size.deformations = size.deformations.saturating_add(vertices.saturating_mul((targets + joint_sets) as u64));
    }
    Ok(size)
}

impl Root {
    /// As many elements as an accessor claims.
    pub fn count(&self, accessor: usize) -> u64 {
        self.accessors.get(accessor).map_or(0, |accessor| accessor.count as u64)
    }
}
