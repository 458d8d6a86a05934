//! Guesses whether +Y or +Z is up in a model whose file does not say.
//!
//! Each axis gets points for what things that stand have in common. The file's format or exporter gives one a head start.

use glam::{DVec2, DVec3, UVec3};

use super::UpHint;
use crate::scene::UpAxis;

/// The cells along each side of the grid in which symmetry is judged.
const CELLS: u32 = 16;

/// A sample of a model's surface, scaled so that its box is the unit cube.
struct Shape {
    points: Vec<SurfacePoint>,
    /// The sides of the real box.
    size: DVec3,
    /// Where the file's origin lies.
    origin: DVec3,
}

struct SurfacePoint {
    position: DVec3,
    /// Its real normal times its real area. It is zero in a point cloud.
    area: DVec3,
}

/// `triangles` are a fair sample, of which each stands for `stride`. Points and lines are triangles with no area.
pub fn guess(hint: UpHint, triangles: &[[DVec3; 3]], stride: usize) -> UpAxis {
    let (favourite, head_start) = match hint {
        UpHint::Stated(axis) => return axis,
        UpHint::Exporter(axis) => (axis, 0.7),
        UpHint::Format(axis) => (axis, 0.25),
    };
    let shape = Shape::new(triangles, stride as f64);
    let score =
        |axis| shape.score(if axis == UpAxis::Y { 1 } else { 2 }) + if axis == favourite { head_start } else { 0.0 };
    let other = if favourite == UpAxis::Y { UpAxis::Z } else { UpAxis::Y };
    if score(other) > score(favourite) { other } else { favourite }
}

impl Shape {
    fn new(triangles: &[[DVec3; 3]], stride: f64) -> Self {
        let corners = triangles.as_flattened().iter().copied();
        let (low, high) = (corners.clone().fold(DVec3::MAX, DVec3::min), corners.fold(DVec3::MIN, DVec3::max));
        let size = (high - low).max(DVec3::splat(1e-9 * low.distance(high)));
        let total_area: f64 = triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).length()).sum();

        // Large triangles get many points, on the R2 low-discrepancy sequence.
        const POINTS: f64 = 40_000.0;
        let mut points = Vec::new();
        for &[a, b, c] in triangles {
            let cross = (b - a).cross(c - a);
            let count = (POINTS * cross.length() / total_area).max(1.0) as usize;
            for _ in 0..count {
                let uv = (DVec2::new(0.754_877_666, 0.569_840_291) * points.len() as f64).fract();
                let uv = if uv.element_sum() > 1.0 { 1.0 - uv } else { uv };
                let position = (a + (b - a) * uv.x + (c - a) * uv.y - low) / size;
                points.push(SurfacePoint { position, area: cross * (0.5 * stride / count as f64) });
            }
        }
        Self { points, size, origin: -low / size }
    }

    fn score(&self, up: usize) -> f64 {
        let flat_base = self.flat_end(up, 0.0) - 0.5 * self.flat_end(up, 1.0);
        let stands_on_origin = if self.origin[up].abs() < 0.02 { 0.6 } else { 0.0 };
        1.5 * flat_base + self.stability(up) + stands_on_origin - 1.2 * self.symmetry(up)
    }

    /// From 0 to 1: how much of a level face there is at this height.
    fn flat_end(&self, up: usize, height: f64) -> f64 {
        let is_level = |point: &&SurfacePoint| point.area[up].abs() > 0.99 * point.area.length();
        let at_the_end = self.points.iter().filter(|point| (point.position[up] - height).abs() < 0.01);
        let area: f64 = at_the_end.filter(is_level).map(|point| point.area[up].abs()).sum();
        (4.0 * area * self.size[up] / self.size.element_product()).sqrt().min(1.0)
    }

    /// From 0 to 1: how far inside its lowest points its centre lies, on the side where it would fall soonest.
    fn stability(&self, up: usize) -> f64 {
        let weight = |point: &SurfacePoint| point.area.length() + f64::MIN_POSITIVE;
        let moment: DVec3 = self.points.iter().map(|point| point.position * weight(point)).sum();
        let centre = moment / self.points.iter().map(weight).sum::<f64>();
        let feet = self.points.iter().map(|point| point.position).filter(|position| position[up] < 0.03);
        let (across, along) = (DVec3::X, DVec3::AXES[3 - up]);
        let mut margin = f64::MAX;
        for step in 0..16 {
            let (sin, cos) = (f64::from(step) * std::f64::consts::TAU / 16.0).sin_cos();
            let reaches = feet.clone().map(|foot| (foot - centre).dot(across * cos + along * sin));
            margin = margin.min(reaches.fold(f64::MIN, f64::max));
        }
        (0.4 + 3.0 * margin).clamp(0.0, 1.0)
    }

    /// From 0 to 1: how like its own mirror image it is along this axis. Few things have a top like their bottom.
    fn symmetry(&self, axis: usize) -> f64 {
        let index = |cell: UVec3| ((cell.z * CELLS + cell.y) * CELLS + cell.x) as usize;
        let cell_of =
            |point: &SurfacePoint| (point.position * f64::from(CELLS)).as_uvec3().min(UVec3::splat(CELLS - 1));
        let mut is_filled = vec![false; CELLS.pow(3) as usize];
        self.points.iter().for_each(|point| is_filled[index(cell_of(point))] = true);
        let has_twin = |point: &&SurfacePoint| {
            let mut cell = cell_of(point);
            cell[axis] = CELLS - 1 - cell[axis];
            is_filled[index(cell)]
        };
        (self.points.iter().filter(has_twin).count() as f64 / self.points.len() as f64).powi(4)
    }
}
