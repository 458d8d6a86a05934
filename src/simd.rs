//! Four vectors at once, as their x, their y and their z side by side. Each operation is rounded as IEEE 754 says and
//! none is fused, so every CPU gives the same numbers.

use glam::{Vec3, Vec3A, Vec4};

#[inline]
pub fn transpose([a, b, c, d]: [Vec3; 4]) -> [Vec4; 3] {
    [Vec4::new(a.x, b.x, c.x, d.x), Vec4::new(a.y, b.y, c.y, d.y), Vec4::new(a.z, b.z, c.z, d.z)]
}

/// The same vector four times.
#[inline]
pub fn splat(vector: Vec3A) -> [Vec4; 3] {
    [Vec4::splat(vector.x), Vec4::splat(vector.y), Vec4::splat(vector.z)]
}

#[inline]
pub fn subtract(a: [Vec4; 3], b: [Vec4; 3]) -> [Vec4; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub fn dot(a: [Vec4; 3], b: [Vec4; 3]) -> Vec4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: [Vec4; 3], b: [Vec4; 3]) -> [Vec4; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Clamps each lane from 0 to 1.
#[inline]
pub fn saturate(values: Vec4) -> Vec4 {
    values.max(Vec4::ZERO).min(Vec4::ONE)
}
