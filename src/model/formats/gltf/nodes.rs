//! The tree of nodes in a glTF file, with their instances, skins and cameras.

use glam::{DMat4, Mat4, Vec3, Vec4};

use super::accessor::AccessorReader;
use super::data::Data;
use super::json::{self, Root, invalid, item};
use crate::limits;
use crate::model::{FieldOfView, Joint, ModelCamera, ModelNode, NodePose};

/// The file's nodes, parents first: those of the default scene, and then the rest, which may be joints.
pub struct Tree<'a> {
    root: &'a Root,
    entries: Vec<Entry<'a>>,
    /// For each of the file's nodes, its index among the entries.
    order: Vec<Option<usize>>,
}

struct Entry<'a> {
    node: &'a json::Node,
    parent: Option<usize>,
    depth: usize,
    is_visible_in_scene: bool,
}

impl<'a> Tree<'a> {
    pub fn new(root: &'a Root) -> Result<Self, String> {
        let mut tree = Self { root, entries: Vec::new(), order: vec![None; root.nodes.len()] };
        let mut has_parent = vec![false; root.nodes.len()];
        for node in &root.nodes {
            for &child in &node.children {
                if let Some(has_parent) = has_parent.get_mut(child) {
                    *has_parent = true;
                }
            }
        }
        if !root.scenes.is_empty() {
            tree.add(&item(&root.scenes, root.scene.unwrap_or(0), "scene")?.nodes, true)?;
        }
        let is_left = |&index: &usize| !has_parent[index] && tree.order[index].is_none();
        let rest: Vec<usize> = (0..root.nodes.len()).filter(is_left).collect();
        tree.add(&rest, false)?;
        Ok(tree)
    }

    fn add(&mut self, roots: &[usize], is_in_scene: bool) -> Result<(), String> {
        let mut pending: Vec<(usize, Option<usize>)> = roots.iter().map(|&index| (index, None)).collect();
        while let Some((index, parent)) = pending.pop() {
            if !is_in_scene && self.order.get(index) != Some(&None) {
                continue;
            }
            let node = item(&self.root.nodes, index, "node")?;
            if self.order[index].replace(self.entries.len()).is_some() {
                return Err(format!("node {index} is in a cycle, or has two parents"));
            }
            let (depth, is_parent_visible) = match parent {
                Some(parent) => (self.entries[parent].depth + 1, self.entries[parent].is_visible_in_scene),
                None => (1, is_in_scene),
            };
            if depth > limits::NODE_DEPTH {
                return Err(format!("its nodes are nested past the limit of {}", limits::NODE_DEPTH));
            }
            let is_visible = node.extensions.visibility.visible != Some(false);
            let is_visible_in_scene = is_parent_visible && is_visible;
            if let Some(mesh) = node.mesh.filter(|_| is_visible_in_scene) {
                item(&self.root.meshes, mesh, "mesh")?;
            }
            pending.extend(node.children.iter().map(|&child| (child, Some(self.entries.len()))));
            self.entries.push(Entry { node, parent, depth, is_visible_in_scene });
        }
        Ok(())
    }

    /// The nodes that draw a mesh.
    pub fn drawing(&self) -> impl Iterator<Item = &'a json::Node> {
        self.entries
            .iter()
            .filter(|entry| entry.is_visible_in_scene && entry.node.mesh.is_some())
            .map(|entry| entry.node)
    }

    /// Whether 32-bit floats would misplace a node.
    pub fn needs_double_precision(&self) -> bool {
        let nodes = self.entries.iter().map(|entry| entry.node);
        let mut numbers = nodes.flat_map(|node| node.translation.iter().chain(node.matrix.iter().flatten()));
        numbers.any(|&number| with_needed_precision(number) != f64::from(number as f32))
    }

    /// Where one of the file's nodes is among the model's.
    pub fn index_of(&self, node: usize) -> Result<usize, String> {
        item(&self.order, node, "node")?.ok_or_else(|| format!("node {node} is in a cycle, or has two parents"))
    }

    pub fn nodes(&self, data: &Data<'_>) -> Result<Vec<ModelNode>, String> {
        let mut nodes = Vec::new();
        for &Entry { node, parent, is_visible_in_scene, .. } in &self.entries {
            let mesh = node.mesh.filter(|_| is_visible_in_scene);
            let of_mesh = mesh.map(|mesh| &self.root.meshes[mesh].weights);
            let weights = node.weights.as_ref().or(of_mesh).into_iter().flatten().take(limits::MORPH_TARGETS);
            let rest = NodePose {
                matrix: node.matrix.map(|numbers| DMat4::from_cols_array(&numbers.map(with_needed_precision))),
                translation: node.translation.map(with_needed_precision).into(),
                rotation: node.rotation.map_or(Vec4::W, Vec4::from),
                scale: node.scale.map_or(Vec3::ONE, Vec3::from),
                weights: weights.copied().collect(),
            };
            data.reserve_memory(size_of_val(&rest.weights[..]) as u64)?;
            let instances = if mesh.is_some() { instances(node, data)? } else { Vec::new() };
            let skin = node.skin.filter(|_| mesh.is_some());
            nodes.push(ModelNode { name: node.name.clone(), parent, rest, mesh, skin, is_aside: false, instances });
        }
        Ok(nodes)
    }

    /// Those that no node draws with are empty.
    pub fn skins(&self, data: &Data<'_>) -> Result<Vec<Vec<Joint>>, String> {
        let mut skins = vec![Vec::new(); self.root.skins.len()];
        for index in self.drawing().filter_map(|node| node.skin) {
            let skin = item(&self.root.skins, index, "skin")?;
            if !skins[index].is_empty() {
                continue;
            }
            let matrices = optional_accessor(data, skin.inverse_bind_matrices)?;
            if matrices.as_ref().is_some_and(|matrices| matrices.count < skin.joints.len() || matrices.width != 16) {
                return Err(invalid(format!("skin {index} lacks a matrix for each joint")));
            }
            for (number, &node) in skin.joints.iter().enumerate() {
                let matrix = matrices.as_ref().map_or(Mat4::IDENTITY, |all| Mat4::from_cols_array(&all.floats(number)));
                skins[index].push(Joint { node: self.index_of(node)?, inverse_bind: matrix.as_dmat4() });
            }
        }
        Ok(skins)
    }

    pub fn cameras(&self) -> Vec<ModelCamera> {
        let mut cameras: Vec<ModelCamera> = self.root.cameras.iter().map(camera).collect();
        for (index, entry) in self.entries.iter().enumerate() {
            if let Some(camera) = entry.node.camera.and_then(|number| cameras.get_mut(number)) {
                camera.node.get_or_insert(index);
            }
        }
        cameras
    }
}

/// Nearly every exporter prints 32-bit floats, which come back exactly when they are rounded again. But from about here
/// on those are coarser than a millimetre, so a file that has more digits means them.
fn with_needed_precision(number: f64) -> f64 {
    const FAR: f64 = 8192.0;
    if number.abs() < FAR { f64::from(number as f32) } else { number }
}

fn camera(camera: &json::Camera) -> ModelCamera {
    let unstated = json::Frustum::default();
    let (frustum, field_of_view) = match (&camera.perspective, &camera.orthographic) {
        (Some(frustum), _) => (frustum, FieldOfView::Radians(frustum.yfov)),
        (None, Some(frustum)) => (frustum, FieldOfView::Height(2.0 * frustum.ymag.abs())),
        (None, None) => (&unstated, FieldOfView::Radians(0.0)),
    };
    let (near, far) = (frustum.znear, frustum.zfar.unwrap_or(f64::INFINITY));
    ModelCamera { name: camera.name.clone(), node: None, field_of_view, near, far }
}

fn instances(node: &json::Node, data: &Data<'_>) -> Result<Vec<DMat4>, String> {
    let attributes = &node.extensions.instancing.attributes;
    let translations = optional_accessor(data, attributes.get("TRANSLATION").copied())?;
    let rotations = optional_accessor(data, attributes.get("ROTATION").copied())?;
    let scales = optional_accessor(data, attributes.get("SCALE").copied())?;

    let count = [&translations, &rotations, &scales].into_iter().flatten().map(|all| all.count).min().unwrap_or(0);
    let mut transforms = Vec::with_capacity(count);
    for index in 0..count {
        let mut pose = NodePose::default();
        if let Some(translations) = &translations {
            pose.translation = Vec3::from(translations.floats(index)).as_dvec3();
        }
        if let Some(rotations) = &rotations {
            pose.rotation = Vec4::from(rotations.floats(index)).normalize_or(Vec4::W);
        }
        if let Some(scales) = &scales {
            pose.scale = scales.floats(index).into();
        }
        transforms.push(pose.transform());
    }
    Ok(transforms)
}

fn optional_accessor<'a>(data: &'a Data<'_>, index: Option<usize>) -> Result<Option<AccessorReader<'a>>, String> {
    index.map(|index| AccessorReader::new(data, index)).transpose()
}
