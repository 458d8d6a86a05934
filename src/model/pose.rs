//! A model's primitives at one moment: morphed, skinned, and placed by their nodes.

use glam::{DMat4, DVec3};

use crate::limits;
use crate::model::{Model, ModelNode, NodeLabel, NodePose, PlacedCamera, Primitive, UpHint};

/// Up to this many triangles, each use of a mesh gets a copy with its node's transform applied in 64 bits, so that
/// made normals and texture coordinates suit that use. Past it, the uses of a mesh share it.
const MAX_COPIED_TRIANGLES: u64 = 1_000_000;

/// A moment of one of a model's clips.
#[derive(Clone, Copy, Debug)]
pub struct ClipTime {
    /// None for all of them together.
    pub clip: Option<usize>,
    pub seconds: f64,
}

pub struct Pose {
    pub primitives: Vec<PosedPrimitive>,
    pub cameras: Vec<PlacedCamera>,
    pub may_be_empty: bool,
    pub has_mirrored_joints: bool,
    pub up: UpHint,
}

/// A primitive, with the transforms of the nodes that share it. Without any it is already in the model's space.
pub struct PosedPrimitive {
    pub primitive: Primitive,
    pub shared_by: Vec<DMat4>,
    /// One for each of those, or else its own.
    pub nodes: Vec<NodeLabel>,
    pub is_aside: bool,
}

impl PosedPrimitive {
    fn transforms(&self) -> &[DMat4] {
        if self.shared_by.is_empty() { &[DMat4::IDENTITY] } else { &self.shared_by }
    }

    pub fn corners(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.transforms().iter().flat_map(|transform| self.corners_under(transform))
    }

    fn corners_under(&self, transform: &DMat4) -> impl Iterator<Item = DVec3> + Clone {
        self.primitive.corners().map(|corner| transform.transform_point3(corner))
    }
}

impl Pose {
    /// At rest, without a `clip_time`.
    pub fn new(mut model: Model, clip_time: Option<ClipTime>) -> Self {
        let mut poses: Vec<NodePose> = model.nodes.iter().map(|node| node.rest.clone()).collect();
        if let Some(ClipTime { clip, seconds }) = clip_time {
            let played = clip.map_or(&model.clips[..], |clip| &model.clips[clip..=clip]);
            played.iter().for_each(|clip| clip.apply(seconds, &mut poses));
        }
        let mut transforms: Vec<DMat4> = Vec::new();
        for (node, pose) in model.nodes.iter().zip(&poses) {
            transforms.push(node.parent.map_or(pose.transform(), |parent| transforms[parent] * pose.transform()));
        }
        let mut cameras = Vec::new();
        for camera in std::mem::take(&mut model.cameras) {
            let transform = match camera.node {
                Some(node) => transforms[node],
                None => DMat4::IDENTITY,
            };
            cameras.push(PlacedCamera { camera, transform });
        }
        let mut joints = model.skins.iter().flatten();
        Self {
            cameras,
            may_be_empty: model.may_be_empty,
            up: model.up,
            has_mirrored_joints: joints.any(|joint| (transforms[joint.node] * joint.inverse_bind).determinant() < 0.0),
            primitives: pose_primitives(model, &poses, &transforms),
        }
    }

    /// In the model's space.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.primitives.iter().flat_map(PosedPrimitive::corners)
    }

    pub fn triangle_count(&self) -> u64 {
        self.primitives.iter().map(|posed| posed.primitive.triangles() * posed.transforms().len() as u64).sum()
    }

    /// Every `stride`th triangle of each primitive, in the model's space. A point or a line is one with no area.
    pub fn sample(&self, stride: usize) -> Vec<[DVec3; 3]> {
        let mut sample = Vec::new();
        for posed in &self.primitives {
            let Primitive { positions, mesh, strokes, .. } = &posed.primitive;
            let triangles = mesh.triangles.iter().copied().chain(strokes.iter().map(|&[from, to]| [from, to, to]));
            for transform in posed.transforms() {
                let place = |vertex: u32| transform.transform_point3(positions[vertex as usize]);
                sample.extend(triangles.clone().step_by(stride).map(|triangle| triangle.map(place)));
            }
        }
        sample
    }

    /// The lowest and highest corners of the box round it.
    pub fn bounds(&self) -> Result<(DVec3, DVec3), String> {
        let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
        for posed in &self.primitives {
            for position in posed.primitive.used_positions() {
                for transform in posed.transforms() {
                    let point = transform.transform_point3(position);
                    if !point.abs().cmple(DVec3::splat(limits::MAGNITUDE)).all() {
                        let limit = limits::MAGNITUDE;
                        return Err(format!("a node moves a position to {point}, past the limit of {limit:e}"));
                    }
                    (low, high) = (low.min(point), high.max(point));
                }
            }
        }
        Ok(if low.x <= high.x { (low, high) } else { (DVec3::ZERO, DVec3::ZERO) })
    }
}

/// `transforms` lead from each node's space to the model's.
fn pose_primitives(mut model: Model, poses: &[NodePose], transforms: &[DMat4]) -> Vec<PosedPrimitive> {
    let may_copy = model.triangles() <= MAX_COPIED_TRIANGLES;
    let label = |index: usize| NodeLabel { index, name: model.nodes[index].name.as_str().into() };
    let mut uses: Vec<Vec<(DMat4, usize)>> = vec![Vec::new(); model.meshes.len()];
    for (index, node) in model.nodes.iter().enumerate() {
        if let Some(mesh) = node.mesh {
            uses[mesh].extend(placements(node, &transforms[index]).into_iter().map(|placement| (placement, index)));
        }
    }

    let mut posed = Vec::new();
    for (index, node) in model.nodes.iter().enumerate() {
        let (pose, transform) = (&poses[index], &transforms[index]);
        let Some(mesh) = node.mesh else { continue };
        let primitives = &mut model.meshes[mesh];
        let is_used_again = uses[mesh].len() > 1;
        if is_used_again && !may_copy && primitives.iter().all(|primitive| primitive.deformation.is_empty()) {
            // A node that is scaled to nothing shows nothing.
            let shown = uses[mesh].drain(..).filter(|(each, _)| each.determinant() != 0.0);
            let (shared_by, nodes): (Vec<DMat4>, Vec<NodeLabel>) =
                shown.map(|(each, node)| (each, label(node))).unzip();
            for primitive in std::mem::take(primitives) {
                if !shared_by.is_empty() {
                    posed.push(PosedPrimitive {
                        primitive,
                        shared_by: shared_by.clone(),
                        nodes: nodes.clone(),
                        is_aside: false,
                    });
                }
            }
            continue;
        }
        let joints = node.skin.iter().flat_map(|&skin| &model.skins[skin]);
        let joints: Vec<DMat4> = joints.map(|joint| transforms[joint.node] * joint.inverse_bind).collect();
        for mut primitive in if is_used_again { primitives.clone() } else { std::mem::take(primitives) } {
            primitive.morph(&pose.weights);
            if !joints.is_empty() && !primitive.deformation.influences.is_empty() {
                primitive.skin(&joints, transform);
                primitive = placed(primitive, &placements(node, &DMat4::IDENTITY));
            } else {
                primitive = placed(primitive, &placements(node, transform));
            }
            posed.push(PosedPrimitive {
                primitive,
                shared_by: Vec::new(),
                nodes: vec![label(index)],
                is_aside: node.is_aside,
            });
        }
    }
    posed
}

fn placements(node: &ModelNode, transform: &DMat4) -> Vec<DMat4> {
    match node.instances.is_empty() {
        true => vec![*transform],
        false => node.instances.iter().map(|instance| *transform * *instance).collect(),
    }
}

/// One primitive that holds a copy for each placement, of which there is at least one.
fn placed(mut primitive: Primitive, placements: &[DMat4]) -> Primitive {
    let original = (placements.len() > 1).then(|| primitive.clone());
    if placements[0] != DMat4::IDENTITY {
        primitive.transform(&placements[0]);
    }
    for (original, placement) in original.iter().cycle().zip(&placements[1..]) {
        let mut copy = original.clone();
        copy.transform(placement);
        primitive.append(copy);
    }
    primitive
}
