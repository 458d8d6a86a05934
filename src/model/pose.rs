//! A model's soups at one moment: morphed, skinned, and placed by their nodes.

use glam::{DMat4, DVec3};

use crate::limits;
use crate::model::{Model, ModelNode, NodePose, PlacedCamera, Primitive};

/// Up to this many triangles, each use of a mesh gets a copy with its node's transform applied in 64 bits, so that
/// made normals and texture coordinates suit that use. Past it, the uses of a mesh share it.
const MOST_COPIED_TRIANGLES: u64 = 1_000_000;

/// A moment of one of a model's clips.
#[derive(Clone, Copy, Debug)]
pub struct ClipTime {
    pub clip: usize,
    pub seconds: f64,
}

pub struct Pose {
    pub pieces: Vec<Piece>,
    pub cameras: Vec<PlacedCamera>,
    pub may_be_empty: bool,
}

/// A soup, with the transforms of the nodes that share it. Without any it is already in the model's space.
pub struct Piece {
    pub soup: Primitive,
    pub shared_by: Vec<DMat4>,
}

impl Piece {
    fn transforms(&self) -> &[DMat4] {
        if self.shared_by.is_empty() { &[DMat4::IDENTITY] } else { &self.shared_by }
    }
}

impl Pose {
    /// At rest, without a `playhead`.
    pub fn new(mut model: Model, clip_time: Option<ClipTime>) -> Self {
        let mut poses: Vec<NodePose> = model.nodes.iter().map(|node| node.rest.clone()).collect();
        if let Some(ClipTime { clip, seconds }) = clip_time {
            model.clips[clip].apply(seconds, &mut poses);
        }
        let mut transforms: Vec<DMat4> = Vec::new();
        for (node, pose) in model.nodes.iter().zip(&poses) {
            transforms.push(node.parent.map_or(pose.transform(), |parent| transforms[parent] * pose.transform()));
        }
        let cameras = std::mem::take(&mut model.cameras).into_iter().map(|camera| {
            let transform = camera.node.map_or(DMat4::IDENTITY, |node| transforms[node]);
            PlacedCamera { camera, transform }
        });
        Self {
            cameras: cameras.collect(),
            may_be_empty: model.may_be_empty,
            pieces: pieces(model, &poses, &transforms),
        }
    }

    /// In the model's space.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.pieces.iter().flat_map(|piece| {
            let placed = |transform| piece.soup.corners().map(move |corner| DMat4::transform_point3(transform, corner));
            piece.transforms().iter().flat_map(placed)
        })
    }

    /// The lowest and highest corners of the box round it.
    pub fn bounds(&self) -> Result<(DVec3, DVec3), String> {
        let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
        for piece in &self.pieces {
            for position in piece.soup.used_positions() {
                for point in piece.transforms().iter().map(|transform| transform.transform_point3(position)) {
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
fn pieces(mut model: Model, poses: &[NodePose], transforms: &[DMat4]) -> Vec<Piece> {
    let may_copy = model.triangles() <= MOST_COPIED_TRIANGLES;
    let mut uses: Vec<Vec<DMat4>> = vec![Vec::new(); model.meshes.len()];
    for (node, transform) in model.nodes.iter().zip(transforms) {
        if let Some(mesh) = node.mesh {
            uses[mesh].extend(placements(node, transform));
        }
    }

    let mut pieces = Vec::new();
    for ((node, pose), transform) in model.nodes.iter().zip(poses).zip(transforms) {
        let Some(mesh) = node.mesh else { continue };
        let soups = &mut model.meshes[mesh];
        let is_used_again = uses[mesh].len() > 1;
        if is_used_again && !may_copy && soups.iter().all(|soup| soup.deformation.is_empty()) {
            // A node that is scaled to nothing shows nothing.
            let shared_by: Vec<DMat4> = uses[mesh].drain(..).filter(|each| each.determinant() != 0.0).collect();
            let soups = std::mem::take(soups).into_iter().filter(|_| !shared_by.is_empty());
            pieces.extend(soups.map(|soup| Piece { soup, shared_by: shared_by.clone() }));
            continue;
        }
        let joints = node.skin.iter().flat_map(|&skin| &model.skins[skin]);
        let joints: Vec<DMat4> = joints.map(|joint| transforms[joint.node] * joint.inverse_bind).collect();
        for mut soup in if is_used_again { soups.clone() } else { std::mem::take(soups) } {
            soup.morph(&pose.weights);
            if !joints.is_empty() && !soup.deformation.influences.is_empty() {
                soup.skin(&joints, transform);
                soup = placed(soup, &placements(node, &DMat4::IDENTITY));
            } else {
                soup = placed(soup, &placements(node, transform));
            }
            pieces.push(Piece { soup, shared_by: Vec::new() });
        }
    }
    pieces
}

fn placements(node: &ModelNode, transform: &DMat4) -> Vec<DMat4> {
    match node.instances.is_empty() {
        true => vec![*transform],
        false => node.instances.iter().map(|instance| *transform * *instance).collect(),
    }
}

/// One soup that holds a copy for each placement, of which there is at least one.
fn placed(mut soup: Primitive, placements: &[DMat4]) -> Primitive {
    let original = (placements.len() > 1).then(|| soup.clone());
    if placements[0] != DMat4::IDENTITY {
        soup.transform(&placements[0]);
    }
    for (original, placement) in original.iter().cycle().zip(&placements[1..]) {
        let mut copy = original.clone();
        copy.transform(placement);
        soup.append(copy);
    }
    soup
}
