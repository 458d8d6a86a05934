//! The tree of nodes in a glTF file's default scene.

use std::collections::HashSet;

use glam::{DMat4, Mat4, Vec4};

use super::json::{self, Root, item};
use crate::geometry::model::ModelNode;

/// A file with no scene shows each of its meshes once.
pub fn read(root: &Root) -> Result<Vec<ModelNode>, String> {
    if root.scenes.is_empty() {
        let node = |mesh| ModelNode { parent: None, transform: DMat4::IDENTITY, mesh: Some(mesh) };
        return Ok((0..root.meshes.len()).map(node).collect());
    }
    let scene = item(&root.scenes, root.scene.unwrap_or(0), "scene")?;
    let mut nodes = Vec::new();
    let mut seen = HashSet::new();
    let mut pending: Vec<(usize, Option<usize>)> = scene.nodes.iter().map(|&index| (index, None)).collect();
    while let Some((index, parent)) = pending.pop() {
        let node = item(&root.nodes, index, "node")?;
        if !seen.insert(index) {
            return Err(format!("node {index} is in a cycle, or has two parents"));
        }
        if let Some(mesh) = node.mesh {
            item(&root.meshes, mesh, "mesh")?;
        }
        pending.extend(node.children.iter().map(|&child| (child, Some(nodes.len()))));
        nodes.push(ModelNode { parent, transform: transform(node).as_dmat4(), mesh: node.mesh });
    }
    Ok(nodes)
}

fn transform(node: &json::Node) -> Mat4 {
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix);
    }
    // Written out, because glam refuses a quaternion that is not quite of unit length.
    let [x, y, z, w] = node.rotation.unwrap_or([0.0, 0.0, 0.0, 1.0]);
    let [x2, y2, z2] = [x + x, y + y, z + z];
    let [scale_x, scale_y, scale_z] = node.scale.unwrap_or([1.0; 3]);
    Mat4::from_cols(
        Vec4::new(1.0 - y2 * y - z2 * z, x2 * y + z2 * w, x2 * z - y2 * w, 0.0) * scale_x,
        Vec4::new(x2 * y - z2 * w, 1.0 - x2 * x - z2 * z, y2 * z + x2 * w, 0.0) * scale_y,
        Vec4::new(x2 * z + y2 * w, y2 * z - x2 * w, 1.0 - x2 * x - y2 * y, 0.0) * scale_z,
        glam::Vec3::from(node.translation).extend(1.0),
    )
}
