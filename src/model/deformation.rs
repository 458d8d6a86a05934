//! A primitive's morph targets and skin weights.

use glam::Vec3;

/// How one primitive's vertices can move.
#[derive(Default)]
pub struct Deformation {
    pub morph_targets: Vec<MorphTarget>,
    /// Sets of four joints for each vertex.
    pub influences: Vec<Vec<Influence>>,
}

/// What a weight of 1 adds to each vertex. Any of these may be empty.
pub struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec3>,
}

pub struct Influence {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

impl Deformation {
    pub fn is_empty(&self) -> bool {
        self.morph_targets.is_empty() && self.influences.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let offsets =
            self.morph_targets.iter().map(|morph| morph.positions.len() + morph.normals.len() + morph.tangents.len());
        let influences = self.influences.iter().map(|set| size_of_val(&set[..]));
        offsets.sum::<usize>() * size_of::<Vec3>() + influences.sum::<usize>()
    }
}
