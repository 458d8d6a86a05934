//! The tree of nodes in a glTF file, with their instances, skins and cameras.

use glam::{DMat4, Mat4, Vec3, Vec4};

use super::accessor::Elements;
use super::data::Data;
use super::json::{self, Root, invalid, item};
use crate::limits;
use crate::model::{FieldOfView, Joint, ModelCamera, ModelNode, NodePose};

/// The file's nodes, parents first: those of the default scene, and then the rest, which may be joints.
pub struct Tree<'a> {
    root: &'a Root,
    entries: Vec<Entry<'a>>,
    /// For each of the file's nodes, its place among the entries.
    places: Vec<Option<usize>>,
}

struct Entry<'a> {
    node: &'a json::Node,
    parent: Option<usize>,
    depth: usize,
    is_shown: bool,
}

impl<'a> Tree<'a> {
    pub fn new(root: &'a Root) -> Result<Self, String> {
        let mut tree = Self { root, entries: Vec::new(), places: vec![None; root.nodes.len()] };
        let mut has_parent = vec![false; root.nodes.len()];
        for &child in root.nodes.iter().flat_map(|node| &node.children).filter(|&&child| child < root.nodes.len()) {
            has_parent[child] = true;
        }
        if !root.scenes.is_empty() {
            tree.add(&item(&root.scenes, root.scene.unwrap_or(0), "scene")?.nodes, true)?;
        }
        let is_left = |&index: &usize| !has_parent[index] && tree.places[index].is_none();
        let rest: Vec<usize> = (0..root.nodes.len()).filter(is_left).collect();
        tree.add(&rest, false)?;
        Ok(tree)
    }

    fn add(&mut self, tops: &[usize], is_in_scene: bool) -> Result<(), String> {
        let mut pending: Vec<(usize, Option<usize>)> = tops.iter().map(|&index| (index, None)).collect();
        while let Some((index, parent)) = pending.pop() {
            if !is_in_scene && self.places.get(index) != Some(&None) {
                continue;
            }
            let node = item(&self.root.nodes, index, "node")?;
            if self.places[index].replace(self.entries.len()).is_some() {
                return Err(format!("node {index} is in a cycle, or has two parents"));
            }
            let above = parent.map(|parent| &self.entries[parent]);
            let depth = above.map_or(1, |above| above.depth + 1);
            if depth > limits::NODE_DEPTH {
                return Err(format!("its nodes are nested past the limit of {}", limits::NODE_DEPTH));
            }
            let is_visible = node.extensions.visibility.visible != Some(false);
            let is_shown = above.map_or(is_in_scene, |above| above.is_shown) && is_visible;
            if let Some(mesh) = node.mesh.filter(|_| is_shown) {
                item(&self.root.meshes, mesh, "mesh")?;
            }
            pending.extend(node.children.iter().map(|&child| (child, Some(self.entries.len()))));
            self.entries.push(Entry { node, parent, depth, is_shown });
        }
        Ok(())
    }

    /// The nodes that draw a mesh.
    pub fn drawing(&self) -> impl Iterator<Item = &'a json::Node> {
        self.entries.iter().filter(|entry| entry.is_shown && entry.node.mesh.is_some()).map(|entry| entry.node)
    }

    /// Where one of the file's nodes is among the model's.
    pub fn place(&self, node: usize) -> Result<usize, String> {
        item(&self.places, node, "node")?.ok_or_else(|| format!("node {node} is in a cycle, or has two parents"))
    }

    pub fn nodes(&self, data: &Data<'_>) -> Result<Vec<ModelNode>, String> {
        let mut nodes = Vec::new();
        for &Entry { node, parent, is_shown, .. } in &self.entries {
            let mesh = node.mesh.filter(|_| is_shown);
            let of_mesh = mesh.map(|mesh| &self.root.meshes[mesh].weights);
            let weights = node.weights.as_ref().or(of_mesh).into_iter().flatten().take(limits::MORPH_TARGETS);
            let rest = NodePose {
                matrix: node.matrix.as_ref().map(Mat4::from_cols_array),
                translation: node.translation.into(),
                rotation: node.rotation.map_or(Vec4::W, Vec4::from),
                scale: node.scale.map_or(Vec3::ONE, Vec3::from),
                weights: weights.copied().collect(),
            };
            data.spend(size_of_val(&rest.weights[..]) as u64)?;
            let instances = if mesh.is_some() { instances(node, data)? } else { Vec::new() };
            nodes.push(ModelNode { parent, rest, mesh, skin: node.skin.filter(|_| mesh.is_some()), instances });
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
            let matrices = skin.inverse_bind_matrices.map(|accessor| Elements::new(data, accessor)).transpose()?;
            if matrices.as_ref().is_some_and(|matrices| matrices.count < skin.joints.len() || matrices.width != 16) {
                return Err(invalid(format!("skin {index} lacks a matrix for each joint")));
            }
            for (number, &node) in skin.joints.iter().enumerate() {
                let matrix = matrices.as_ref().map_or(Mat4::IDENTITY, |all| Mat4::from_cols_array(&all.floats(number)));
                skins[index].push(Joint { node: self.place(node)?, inverse_bind: matrix.as_dmat4() });
            }
        }
        Ok(skins)
    }

    pub fn cameras(&self) -> Vec<ModelCamera> {
        let mut cameras: Vec<ModelCamera> = self.root.cameras.iter().map(camera).collect();
        for (place, entry) in self.entries.iter().enumerate() {
            if let Some(camera) = entry.node.camera.and_then(|number| cameras.get_mut(number)) {
                camera.node.get_or_insert(place);
            }
        }
        cameras
    }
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
    let attribute = |name: &str| {
        node.extensions.instancing.attributes.get(name).map(|&accessor| Elements::new(data, accessor)).transpose()
    };
    let (translations, rotations, scales) = (attribute("TRANSLATION")?, attribute("ROTATION")?, attribute("SCALE")?);
    let count = [&translations, &rotations, &scales].into_iter().flatten().map(|all| all.count).min().unwrap_or(0);
    let pose = |index: usize| NodePose {
        translation: translations.as_ref().map_or(Vec3::ZERO, |all| all.floats(index).into()),
        rotation: rotations.as_ref().map_or(Vec4::W, |all| Vec4::from(all.floats(index)).normalize_or(Vec4::W)),
        scale: scales.as_ref().map_or(Vec3::ONE, |all| all.floats(index).into()),
        ..NodePose::default()
    };
    Ok((0..count).map(|index| pose(index).transform()).collect())
}
