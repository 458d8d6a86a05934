//! Pictures as functions of a point, with (0, 0) at the bottom-left and (1, 1) at the top-right.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};

/// Averages 4x4 samples in each pixel.
pub fn paint(width: u32, height: u32, color: impl Fn(Vec2) -> Vec4) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| {
        let sample = |index: u32| {
            let at = Vec2::new(x as f32, (height - 1 - y) as f32)
                + Vec2::new((index % 4) as f32 + 0.5, (index / 4) as f32 + 0.5) / 4.0;
            color(at / Vec2::new(width as f32, height as f32))
        };
        Rgba(((0..16).map(sample).sum::<Vec4>() / 16.0).to_array().map(|channel| (channel * 255.0 + 0.5) as u8))
    })
}

pub fn rgb(hex: u32) -> Vec4 {
    let [_, r, g, b] = hex.to_be_bytes().map(|byte| f32::from(byte) / 255.0);
    Vec4::new(r, g, b, 1.0)
}

fn smooth(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// Within a square from -1 to 1: an arrow that points along +x, with a dot on its +y side.
fn is_arrow(at: Vec2) -> bool {
    let shaft = (-0.8..0.2).contains(&at.x) && at.y.abs() < 0.16;
    let head = at.x > 0.15 && at.y.abs() < (0.85 - at.x) * 0.75;
    shaft || head || at.distance(Vec2::new(-0.55, 0.55)) < 0.2
}

/// Glazed tiles that run from cool to warm along s, with arrows along s and a dark line at the seams.
pub fn tiles(at: Vec2) -> Vec4 {
    const GLAZES: [u32; 8] = [0x26648e, 0x2a8fa8, 0x2fb5a0, 0x8ccf7e, 0xf2d16b, 0xf4a261, 0xe76f51, 0xc9486b];
    let (grid, cream) = (at * Vec2::new(8.0, 4.0), rgb(0xfdf6e3));
    let (cell, inside) = (grid.floor(), grid.fract() * 2.0 - 1.0);
    let from_seam = grid.min(Vec2::new(8.0, 4.0) - grid).min_element();
    let is_grout = (inside.abs() - 0.72).max(Vec2::ZERO).length() > 0.21;
    let is_odd = cell.element_sum() % 2.0 == 1.0;
    if from_seam < 0.04 {
        rgb(0x22303c)
    } else if is_grout || (is_odd && is_arrow(inside / 0.72)) {
        cream
    } else {
        rgb(GLAZES[cell.x as usize]).lerp(cream, if is_odd { 0.0 } else { 0.22 })
    }
}

/// A panorama: a blue sky with clouds and a sun, over a chequered plain.
pub fn sky(at: Vec2) -> Vec4 {
    let ((sin_a, cos_a), (up, out)) = (((at.x - 0.5) * TAU).sin_cos(), ((at.y - 0.5) * PI).sin_cos());
    let direction = Vec3::new(out * sin_a, out * cos_a, up);
    let (haze, hit) = (rgb(0xf6ead8), direction.truncate() / up.abs().max(1e-3));
    if up < 0.0 {
        let floor = rgb(if (hit * 1.5).floor().element_sum().rem_euclid(2.0) == 0.0 { 0xb79c7a } else { 0x4d4238 });
        return rgb(0x8a7660).lerp(floor, smooth(0.04, 0.3, -up)).lerp(haze, smooth(0.06, 0.0, -up));
    }
    let waves = (hit.x * 1.7 + (hit.y * 1.3).sin() * 1.5).sin() * (hit.y * 2.1 + (hit.x * 2.9).sin()).sin();
    let clouds = 0.85 * smooth(0.25, 0.9, waves) * smooth(0.1, 0.35, up);
    let sun = smooth(0.24, 0.05, direction.angle_between(Vec3::new(0.1, -0.6, 0.75))).powi(2);
    haze.lerp(rgb(0x8cc2f0), smooth(0.0, 0.25, up))
        .lerp(rgb(0x2f6fd0), smooth(0.1, 0.9, up))
        .lerp(Vec4::ONE, clouds.max(sun))
}

/// Four colours and an arrow, so that any turn or flip shows.
pub fn card(at: Vec2) -> Vec4 {
    let quarter = usize::from(at.x > 0.5) + 2 * usize::from(at.y > 0.5);
    rgb(if is_arrow((at - 0.5) * 2.4) { 0xffffff } else { [0x3a6ea5, 0xf2c14e, 0xd1495b, 0x2a9d8f][quarter] })
}

pub fn dot(at: Vec2) -> Vec4 {
    rgb(if at.distance(Vec2::new(0.5, 0.6)) < 0.3 { 0xff7b00 } else { 0x111111 })
}

pub fn leaf(at: Vec2) -> Vec4 {
    let is_inside = at.distance(Vec2::new(0.95, 0.05)).max(at.distance(Vec2::new(0.05, 0.95))) < 0.88;
    rgb(if (at.x - at.y).abs() < 0.03 { 0xc7e59a } else { 0x4c9a2a }).with_w(f32::from(is_inside))
}

pub fn face(at: Vec2, color: Vec4) -> Vec4 {
    let from_middle = (at - 0.5) * 2.0;
    let is_marked = is_arrow(from_middle * 1.6) || from_middle.abs().max_element() > 0.93;
    color.lerp(Vec4::ONE, if is_marked { 0.8 } else { 0.0 })
}

pub fn stones(at: Vec2) -> Vec4 {
    let course = (at.y * 8.0).floor();
    let along = (at.x * 4.0 + 0.5 * course) % 4.0;
    let is_joint = (at.y * 8.0).fract() < 0.08 || along.fract() < 0.04;
    let shade = (along.floor() * 7.0 + course * 3.0) % 5.0 / 4.0;
    if is_joint { rgb(0xa39478) } else { rgb(0xf0e6d2).lerp(rgb(0xd9c7a3), shade) }
}
