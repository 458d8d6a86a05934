//! The built-in studio: three softboxes in a grey room with a pale floor, placed for the default camera.

use glam::{Vec2, Vec3};

use super::cube::panorama_direction;
use super::{Surface, Texels};
use crate::parallel;

const SIZE: [u32; 2] = [1024, 512];

struct Softbox {
    /// Degrees round +Z from +X, and above the horizon.
    place: [f32; 2],
    /// Half its width and height, at a distance of 1.
    half: Vec2,
    radiance: Vec3,
}

const SOFTBOXES: [Softbox; 3] = [
    // The key light, high on the camera's left.
    Softbox { place: [-118.0, 50.0], half: Vec2::new(0.30, 0.22), radiance: Vec3::new(11.6, 11.3, 10.8) },
    // The fill, low on its right.
    Softbox { place: [12.0, 22.0], half: Vec2::new(0.20, 0.32), radiance: Vec3::new(2.7, 2.85, 3.05) },
    // A strip behind, which gives a rim light.
    Softbox { place: [105.0, 42.0], half: Vec2::new(0.55, 0.10), radiance: Vec3::new(3.6, 3.6, 3.7) },
];

/// In linear light.
pub fn panorama() -> Surface {
    let frames = SOFTBOXES.each_ref().map(Softbox::frame);
    let middle = |index: u32, count: u32| (index as f32 + 0.5) / count as f32;
    let on_horizon: Vec<Vec3> = (0..SIZE[0]).map(|x| panorama_direction(Vec2::new(middle(x, SIZE[0]), 0.5))).collect();
    let ahead: Vec<Vec3> = (0..SIZE[1]).map(|y| panorama_direction(Vec2::new(0.5, middle(y, SIZE[1])))).collect();
    let texels: Vec<[f32; 4]> = parallel::from_fn(on_horizon.len() * ahead.len(), |index| {
        let (x, y) = (index % SIZE[0] as usize, index / SIZE[0] as usize);
        let direction = (on_horizon[x] * ahead[y].y).with_z(ahead[y].z);
        let lights = SOFTBOXES.iter().zip(&frames).map(|(softbox, frame)| softbox.light(frame, direction));
        (Vec3::splat(room(direction.z)) + lights.sum::<Vec3>()).extend(1.0).into()
    });
    Surface { width: SIZE[0], height: SIZE[1], texels: Texels::Floats(texels.into_flattened()) }
}

/// The walls are darkest at the horizon, which gives metal a dark rim, and the floor under the subject is in shade.
fn room(height: f32) -> f32 {
    let walls = 0.19 + 0.15 * smoothstep(0.0, 0.9, height);
    let floor = 0.56 - 0.24 * smoothstep(0.1, 0.9, -height);
    floor + (walls - floor) * smoothstep(-0.12, 0.06, height)
}

impl Softbox {
    /// Right, up and toward its middle.
    fn frame(&self) -> [Vec3; 3] {
        let [azimuth, elevation] = self.place.map(f32::to_radians);
        let toward = (Vec2::from_angle(azimuth) * elevation.cos()).extend(elevation.sin());
        let right = toward.cross(Vec3::Z).normalize();
        [right, right.cross(toward), toward]
    }

    fn light(&self, [right, up, toward]: &[Vec3; 3], direction: Vec3) -> Vec3 {
        const CORNER: f32 = 0.07;
        const EDGE: f32 = 0.025;
        let ahead = direction.dot(*toward);
        if ahead < 0.8 {
            return Vec3::ZERO;
        }
        let point = Vec2::new(direction.dot(*right), direction.dot(*up)) / ahead;
        let outside = (point.abs() - self.half + CORNER).max(Vec2::ZERO).length() - CORNER;
        let hot_spot = 1.15 - 0.25 * (point / self.half).length_squared().min(2.0);
        self.radiance * hot_spot * smoothstep(-EDGE, EDGE, -outside)
    }
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
