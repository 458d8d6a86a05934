//! What moves a model: its nodes' poses, morph targets and skins.

use glam::{DMat3, DMat4, Mat4, Vec3, Vec4};

use super::Primitive;

/// Where a node stands in its parent's space, and the weights of its mesh's morph targets.
#[derive(Clone)]
pub struct NodePose {
    /// Replaces the next three.
    pub matrix: Option<Mat4>,
    pub translation: Vec3,
    pub rotation: Vec4,
    pub scale: Vec3,
    pub weights: Vec<f32>,
}

impl Default for NodePose {
    fn default() -> Self {
        Self { matrix: None, translation: Vec3::ZERO, rotation: Vec4::W, scale: Vec3::ONE, weights: Vec::new() }
    }
}

impl NodePose {
    pub fn transform(&self) -> DMat4 {
        // Written out, because glam refuses a quaternion that is not quite of unit length.
        let [x, y, z, w] = self.rotation.to_array();
        let [x2, y2, z2] = [x + x, y + y, z + z];
        let composed = Mat4::from_cols(
            Vec4::new(1.0 - y2 * y - z2 * z, x2 * y + z2 * w, x2 * z - y2 * w, 0.0) * self.scale.x,
            Vec4::new(x2 * y - z2 * w, 1.0 - x2 * x - z2 * z, y2 * z + x2 * w, 0.0) * self.scale.y,
            Vec4::new(x2 * z + y2 * w, y2 * z - x2 * w, 1.0 - x2 * x - y2 * y, 0.0) * self.scale.z,
            self.translation.extend(1.0),
        );
        self.matrix.unwrap_or(composed).as_dmat4()
    }
}

#[derive(Clone, Copy)]
pub struct Joint {
    pub node: usize,
    /// From the mesh's space to the joint's, at rest.
    pub inverse_bind: DMat4,
}

/// How one soup's vertices can move.
#[derive(Default)]
pub struct Deformation {
    pub morphs: Vec<Morph>,
    /// Sets of four joints for each vertex.
    pub influences: Vec<Vec<Influence>>,
}

/// What a weight of 1 adds to each vertex. Any of these may be empty.
pub struct Morph {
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
        self.morphs.is_empty() && self.influences.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let offsets =
            self.morphs.iter().map(|morph| morph.positions.len() + morph.normals.len() + morph.tangents.len());
        let influences = self.influences.iter().map(|set| size_of_val(&set[..]));
        offsets.sum::<usize>() * size_of::<Vec3>() + influences.sum::<usize>()
    }
}

impl Primitive {
    pub fn morph(&mut self, weights: &[f32]) {
        for (morph, &weight) in self.deformation.morphs.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            for (position, offset) in self.positions.iter_mut().zip(&morph.positions) {
                *position += (*offset * weight).as_dvec3();
            }
            for (normal, offset) in self.mesh.normals.iter_mut().zip(&morph.normals) {
                *normal = (Vec3::from(*normal) + *offset * weight).into();
            }
            for (tangent, offset) in self.mesh.tangents.iter_mut().zip(&morph.tangents) {
                *tangent = (Vec4::from(*tangent) + offset.extend(0.0) * weight).into();
            }
        }
    }

    /// `joints` lead from the mesh's space to the model's. A vertex that none of them moves follows `node`.
    pub fn skin(&mut self, joints: &[DMat4], node: &DMat4) {
        for (vertex, position) in self.positions.iter_mut().enumerate() {
            let (mut sum, mut total) = (DMat4::ZERO, 0.0);
            for influence in self.deformation.influences.iter().map(|set| &set[vertex]) {
                for (joint, weight) in influence.joints.into_iter().zip(influence.weights.map(f64::from)) {
                    if let Some(joint) = joints.get(usize::from(joint)).filter(|_| weight > 0.0) {
                        sum += *joint * weight;
                        total += weight;
                    }
                }
            }
            let transform = if total > 0.0 { sum / total } else { *node };
            let linear = DMat3::from_mat4(transform);
            let turn = |matrix: DMat3, vector: Vec3| (matrix * vector.as_dvec3()).normalize_or_zero().as_vec3();
            *position = transform.transform_point3(*position);
            if let Some(normal) = self.mesh.normals.get_mut(vertex) {
                *normal = turn(linear.inverse().transpose(), Vec3::from(*normal)).into();
            }
            if let Some(tangent) = self.mesh.tangents.get_mut(vertex) {
                *tangent = turn(linear, Vec3::from_slice(tangent)).extend(tangent[3]).into();
            }
        }
    }
}
