//! A coarse estimate of the sky's light on the surfaces that block it, which they pass on as bounce.
//!
//! A source is a world direction with its power. Light is irradiance over π, so a white surface sends back as much.

use std::f32::consts::PI;

use glam::Vec3;

use super::casters::Ground;

pub fn light_on(sources: &[(Vec3, Vec3)], normal: Vec3) -> Vec3 {
    sources.iter().map(|(direction, power)| *power * direction.dot(normal).max(0.0)).sum::<Vec3>() / PI
}

/// For a surface that faces +X, −X, +Y, −Y, +Z and −Z. The ground takes the place of the sky below it.
pub fn surrounding_light(sources: &[(Vec3, Vec3)], ground: Option<Ground>) -> [Vec3; 6] {
    let normals = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z];
    let Some(ground) = ground else { return normals.map(|normal| light_on(sources, normal)) };
    let up = ground.normal.as_vec3();
    let above: Vec<(Vec3, Vec3)> = sources.iter().copied().filter(|(direction, _)| direction.dot(up) > 0.0).collect();
    let from_ground = ground.albedo * light_on(&above, up);
    normals.map(|normal| light_on(&above, normal) + from_ground * (0.5 - 0.5 * normal.dot(up)))
}
