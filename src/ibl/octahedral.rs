//! Octahedral mapping between directions and a square, with +Z in the middle. The shaders have the same mapping.

use glam::{Vec2, Vec3, Vec3Swizzles};

/// The UV of a direction, from 0 to 1.
pub fn encode(direction: Vec3) -> Vec2 {
    let on_octahedron = direction / direction.abs().element_sum();
    let flat = if direction.z >= 0.0 { on_octahedron.xy() } else { fold(on_octahedron.xy()) };
    0.5 + 0.5 * flat
}

pub fn decode(uv: Vec2) -> Vec3 {
    let flat = 2.0 * uv - 1.0;
    let height = 1.0 - flat.abs().element_sum();
    (if height >= 0.0 { flat } else { fold(flat) }).extend(height).normalize()
}

/// Mirrors a point in the nearest side of the diamond that the upper half fills.
fn fold(point: Vec2) -> Vec2 {
    (1.0 - Vec2::new(point.y, point.x).abs()) * point.signum()
}
