//! Morph targets (blend shapes) and linear blend skinning, on the CPU.

use glam::{DMat3, DMat4, Vec3, Vec4};

use super::deformation::Influence;
use super::primitive::{Primitive, transform_direction};

impl Primitive {
    pub fn morph(&mut self, weights: &[f32]) {
        for (morph, &weight) in self.deformation.morph_targets.iter().zip(weights) {
            if weight == 0.0 {
                continue;
            }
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
        let mut is_mirrored = Vec::with_capacity(self.positions.len());
        for (vertex, position) in self.positions.iter_mut().enumerate() {
            let transform = blend_joints(&self.deformation.influences, vertex, joints).unwrap_or(*node);
            let linear = DMat3::from_mat4(transform);
            let handedness = linear.determinant().signum() as f32;
            is_mirrored.push(handedness < 0.0);

            *position = transform.transform_point3(*position);
            if let Some(normal) = self.mesh.normals.get_mut(vertex) {
                *normal = transform_direction(linear.inverse().transpose(), Vec3::from(*normal)).into();
            }
            if let Some(tangent) = self.mesh.tangents.get_mut(vertex) {
                *tangent =
                    transform_direction(linear, Vec3::from_slice(tangent)).extend(tangent[3] * handedness).into();
            }
        }
        for triangle in &mut self.mesh.triangles {
            if triangle.iter().all(|&vertex| is_mirrored[vertex as usize]) {
                triangle.swap(1, 2);
            }
        }
    }
}

/// The weighted mean of the joint matrices that move a vertex, if any do.
#[inline]
fn blend_joints(influences: &[Vec<Influence>], vertex: usize, joints: &[DMat4]) -> Option<DMat4> {
    let (mut sum, mut total) = (DMat4::ZERO, 0.0);
    for set in influences {
        for (joint, weight) in set[vertex].joints.into_iter().zip(set[vertex].weights.map(f64::from)) {
            if weight > 0.0
                && let Some(joint) = joints.get(usize::from(joint))
            {
                sum += *joint * weight;
                total += weight;
            }
        }
    }
    if total > 0.0 { Some(sum / total) } else { None }
}
