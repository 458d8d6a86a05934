//! From ufbx's vectors and matrices to ours.

use glam::{DAffine3, DMat4, DVec3, DVec4, Vec4};

use crate::model::NodePose;

pub fn vector(v: ufbx::Vec3) -> DVec3 {
    DVec3::new(v.x, v.y, v.z)
}

pub fn quaternion(q: ufbx::Quat) -> Vec4 {
    DVec4::new(q.x, q.y, q.z, q.w).as_vec4()
}

pub fn rgb(v: ufbx::Vec4) -> [f32; 3] {
    [v.x as f32, v.y as f32, v.z as f32]
}

pub fn matrix(m: &ufbx::Matrix) -> DMat4 {
    let columns = [[m.m00, m.m10, m.m20], [m.m01, m.m11, m.m21], [m.m02, m.m12, m.m22], [m.m03, m.m13, m.m23]];
    DAffine3::from_cols_array_2d(&columns).into()
}

pub fn pose(transform: &ufbx::Transform) -> NodePose {
    NodePose {
        translation: vector(transform.translation),
        rotation: quaternion(transform.rotation),
        scale: vector(transform.scale).as_vec3(),
        ..NodePose::default()
    }
}
