//! The exact torus, ray-traced and lit on the CPU from the documented equations. It shares no code with the renderer.

use std::f64::consts::TAU;

use glam::{DMat3, DVec2, DVec3};
use image::RgbaImage;

pub const SIZE: [u32; 2] = [160, 120];
const MAJOR: f64 = 2.0;
const MINOR: f64 = 0.5;

pub struct Hit {
    pub position: DVec3,
    pub normal: DVec3,
    pub tangent: DVec3,
    pub uv: DVec2,
}

#[derive(Clone, Copy)]
pub struct World {
    pub eye: DVec3,
    pub position: DVec3,
    pub degrees: DVec3,
    pub scale: DVec3,
    /// 1 or 4. Only one ray can judge detail finer than a pixel, since GL shades four samples together.
    pub samples: u32,
}

impl Default for World {
    fn default() -> Self {
        Self {
            eye: DVec3::new(5.0, -6.0, 5.0),
            position: DVec3::ZERO,
            degrees: DVec3::ZERO,
            scale: DVec3::ONE,
            samples: 1,
        }
    }
}

impl World {
    /// The same as a scene, with a mesh fine enough to stand for the exact surface.
    pub fn toml(&self) -> String {
        let Self { eye, position, degrees, scale, samples } = self;
        format!(
            "image.size = {SIZE:?}\nimage.samples = {samples}\n\
             camera.eye = {eye}\n[torus]\nmajor_segments = 256\nminor_segments = 128\n\
             position = {position}\nrotation = {degrees}\nscale = {scale}\n"
        )
    }

    /// Columns right, up and back.
    pub fn camera(&self) -> DMat3 {
        let back = self.eye.normalize();
        let right = DVec3::Z.cross(back).normalize();
        DMat3::from_cols(right, back.cross(right), back)
    }

    /// Through a point of the picture, in pixels from its top-left corner.
    pub fn ray(&self, x: f64, y: f64) -> DVec3 {
        let [width, height] = SIZE.map(f64::from);
        let spread = 17.5_f64.to_radians().tan() / height;
        (self.camera() * DVec3::new((2.0 * x - width) * spread, (height - 2.0 * y) * spread, -1.0)).normalize()
    }

    /// Sphere tracing, in the torus's own space.
    pub fn trace(&self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        let [x, y, z] = self.degrees.to_array().map(f64::to_radians);
        let model = DMat3::from_rotation_z(z)
            * DMat3::from_rotation_y(y)
            * DMat3::from_rotation_x(x)
            * DMat3::from_diagonal(self.scale);
        let (mut point, step) = (model.inverse() * (origin - self.position), (model.inverse() * direction).normalize());
        for _ in 0..2000 {
            let across = DVec2::new(point.truncate().length() - MAJOR, point.z);
            let distance = across.length() - MINOR;
            if distance > 60.0 {
                break;
            } else if distance < 1e-7 {
                let (u, v) = (point.y.atan2(point.x), across.y.atan2(across.x));
                return Some(Hit {
                    position: model * point + self.position,
                    normal: (model.inverse().transpose() * DVec3::new(v.cos() * u.cos(), v.cos() * u.sin(), v.sin()))
                        .normalize(),
                    tangent: (model * DVec3::new(-u.sin(), u.cos(), 0.0)).normalize(),
                    uv: DVec2::new(u, v).map(|angle| (angle / TAU).rem_euclid(1.0)),
                });
            }
            point += step * distance;
        }
        None
    }

    pub fn at_pixel(&self, x: u32, y: u32) -> Option<Hit> {
        self.trace(self.eye, self.ray(f64::from(x) + 0.5, f64::from(y) + 0.5))
    }

    /// A ray at each of the standard sample positions.
    pub fn picture(&self, shade: impl Fn(&Hit) -> DVec3) -> RgbaImage {
        RgbaImage::from_fn(SIZE[0], SIZE[1], |x, y| {
            let sample = |(right, down): (f64, f64)| {
                let ray = self.ray(f64::from(x) + right, f64::from(y) + down);
                self.trace(self.eye, ray).map_or(DVec3::splat(0.2), |hit| shade(&hit).clamp(DVec3::ZERO, DVec3::ONE))
            };
            let four = [(0.375, 0.875), (0.875, 0.625), (0.125, 0.375), (0.625, 0.125)];
            let sum: DVec3 = if self.samples == 4 { four.map(sample).iter().sum() } else { sample((0.5, 0.5)) };
            (sum / f64::from(self.samples)).extend(1.0).to_array().map(|c| (c * 255.0).round() as u8).into()
        })
    }

    pub fn default_light(&self) -> DVec3 {
        self.camera() * DVec3::new(-0.4, 0.6, 0.7).normalize()
    }
}

pub const RED: DVec3 = DVec3::new(214.0 / 255.0, 40.0 / 255.0, 40.0 / 255.0);

#[derive(Clone, Copy)]
pub struct Highlights {
    pub blinn: bool,
    pub shininess: f64,
    pub rim: f64,
}

pub const PHONG: Highlights = Highlights { blinn: false, shininess: 32.0, rim: 0.0 };

impl Highlights {
    /// Each light is the unit vector toward it, and its colour.
    pub fn shade(self, base: DVec3, normal: DVec3, to_eye: DVec3, lights: &[(DVec3, DVec3)]) -> DVec3 {
        let edge = (1.0 - normal.dot(to_eye)).clamp(0.0, 1.0);
        let mut color = 0.25 * base + self.rim * (edge * edge * (3.0 - 2.0 * edge)).powi(2);
        for &(light, tint) in lights.iter().filter(|(light, _)| light.dot(normal) > 0.0) {
            let mirrored = 2.0 * normal.dot(light) * normal - light;
            let alignment = if self.blinn { normal.dot((light + to_eye).normalize()) } else { mirrored.dot(to_eye) };
            color += tint * (0.75 * base * normal.dot(light) + 0.6 * alignment.max(0.0).powf(self.shininess));
        }
        color
    }
}

/// The mean error is small, and next to no pixel is off by more than its surroundings can explain.
#[track_caller]
pub fn assert_matches(actual: &RgbaImage, expected: &RgbaImage) {
    let mean = crate::support::mean_difference(actual, expected);
    let is_off = |x: u32, y: u32, c: usize| {
        let around = (0..9).map(|at| expected[(x + at % 3 - 1, y + at / 3 - 1)][c]);
        let contrast = around.clone().max().unwrap() - around.min().unwrap();
        actual[(x, y)][c].abs_diff(expected[(x, y)][c]) > 2 + contrast / 3
    };
    let inner = (1..SIZE[1] - 1).flat_map(|y| (1..SIZE[0] - 1).map(move |x| (x, y)));
    let off: Vec<_> =
        inner.filter(|&(x, y)| (0..3).any(|c| is_off(x, y, c))).map(|at| (at, actual[at].0, expected[at].0)).collect();
    assert!(
        mean < 0.5 && off.len() < 20,
        "mean error {mean:.3}, {} pixels off: {:?}",
        off.len(),
        &off[..off.len().min(40)]
    );
}
