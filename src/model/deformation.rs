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

#[derive(Clone)]
pub struct Influence {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

impl Deformation {
    /// Skins the vertices, each by the heaviest of its joints, which come with their weights.
    pub fn set_influences(&mut self, vertices: impl Iterator<Item = Vec<(u16, f32)>>) {
        self.influences = vec![Vec::new(), Vec::new()];
        for mut joints in vertices {
            joints.sort_by(|a, b| b.1.total_cmp(&a.1));
            joints.resize(8, (0, 0.0));
            for (set, four) in self.influences.iter_mut().zip(joints.as_chunks::<4>().0) {
                set.push(Influence { joints: four.map(|(joint, _)| joint), weights: four.map(|(_, weight)| weight) });
            }
        }
    }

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
