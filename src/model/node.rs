//! The nodes of a model's scene graph.

use std::sync::Arc;

use glam::{DMat4, DVec3, Mat4, Vec3, Vec4};

#[derive(Clone, Default)]
pub struct ModelNode {
    pub name: String,
    pub parent: Option<usize>,
    pub rest: NodePose,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    /// Its file says that it is not the subject, as a slicer does of the objects on its other plates.
    pub is_aside: bool,
    /// Where its mesh is drawn in its own space; if empty, just once.
    pub instances: Vec<DMat4>,
}

/// Where a node stands in its parent's space, and the weights of its mesh's morph targets.
#[derive(Clone)]
pub struct NodePose {
    /// Replaces the next three.
    pub matrix: Option<DMat4>,
    pub translation: DVec3,
    pub rotation: Vec4,
    pub scale: Vec3,
    pub weights: Vec<f32>,
}

impl Default for NodePose {
    fn default() -> Self {
        Self { matrix: None, translation: DVec3::ZERO, rotation: Vec4::W, scale: Vec3::ONE, weights: Vec::new() }
    }
}

impl NodePose {
    pub fn of_matrix(matrix: DMat4) -> Self {
        Self { matrix: Some(matrix), ..Self::default() }
    }

    pub fn transform(&self) -> DMat4 {
        // Written out, because glam refuses a quaternion that is not quite of unit length.
        let [x, y, z, w] = self.rotation.to_array();
        let [x2, y2, z2] = [x + x, y + y, z + z];
        let composed = Mat4::from_cols(
            Vec4::new(1.0 - y2 * y - z2 * z, x2 * y + z2 * w, x2 * z - y2 * w, 0.0) * self.scale.x,
            Vec4::new(x2 * y - z2 * w, 1.0 - x2 * x - z2 * z, y2 * z + x2 * w, 0.0) * self.scale.y,
            Vec4::new(x2 * z + y2 * w, y2 * z - x2 * w, 1.0 - x2 * x - y2 * y, 0.0) * self.scale.z,
            Vec4::W,
        );
        self.matrix.unwrap_or(DMat4 { w_axis: self.translation.extend(1.0), ..composed.as_dmat4() })
    }
}

#[derive(Clone, Copy)]
pub struct Joint {
    pub node: usize,
    /// From the mesh's space to the joint's, at rest.
    pub inverse_bind: DMat4,
}

/// Which node a posed mesh came from.
#[derive(Clone, Default)]
pub struct NodeLabel {
    pub index: usize,
    pub name: Arc<str>,
}
