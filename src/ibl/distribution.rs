//! Importance sampling of the environment: a piecewise-constant distribution over the octahedral map.

use glam::{Vec2, Vec3, Vec4};

use super::quadtree::Quadtree;
use super::{luminance, octahedral};

const SIDE: usize = 64;

pub struct Distribution {
    /// Each cell's mean radiance (xyz), and the probability density of its directions (w).
    cells: Vec<Vec4>,
    /// The running sums of the probabilities: of the rows, and along each row.
    rows: Vec<f32>,
    columns: Vec<f32>,
    /// The mean luminance over the sphere.
    pub mean: f32,
}

impl Distribution {
    pub(super) fn new(tree: &Quadtree) -> Self {
        let patches = tree.patches(SIDE);
        let mean = patches.iter().map(|patch| luminance(patch.power)).sum::<f32>() / (4.0 * std::f32::consts::PI);
        let (mut cells, mut rows, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        let mut total = 0.0;
        for (y, row) in patches.chunks(SIDE).enumerate() {
            let mut along_row = 0.0;
            for (x, patch) in row.iter().enumerate() {
                let radiance = patch.power / patch.solid_angle;
                // Cosine sampling finds the dim parts anyway. Karlík and others, "MIS Compensation", 2019.
                let relative = luminance(radiance) / mean.max(f32::MIN_POSITIVE);
                let density = (relative - 0.5).max(0.05);
                along_row += density * solid_angle(x, y);
                cells.push(radiance.extend(density));
                columns.push(along_row);
            }
            total += along_row;
            rows.push(total);
        }
        for cell in &mut cells {
            cell.w /= total;
        }
        Self { cells, rows, columns, mean }
    }

    /// The direction for two numbers from 0 to 1.
    pub fn sample(&self, numbers: Vec2) -> Vec3 {
        let y = invert(&self.rows, numbers.y);
        let x = invert(&self.columns[(y as usize).min(SIDE - 1) * SIDE..][..SIDE], numbers.x);
        octahedral::decode(Vec2::new(x, y) / SIDE as f32)
    }

    /// The radiance from a direction (xyz), and the density with which [`Self::sample`] gives it (w).
    #[inline]
    pub fn radiance_and_density(&self, direction: Vec3) -> Vec4 {
        let at = (octahedral::encode(direction) * SIDE as f32).as_uvec2().min(glam::UVec2::splat(SIDE as u32 - 1));
        self.cells[at.y as usize * SIDE + at.x as usize]
    }
}

/// By the Jacobian of the octahedral map at the cell's centre.
fn solid_angle(x: usize, y: usize) -> f32 {
    let centre = octahedral::decode((Vec2::new(x as f32, y as f32) + 0.5) / SIDE as f32);
    4.0 * centre.abs().element_sum().powi(3) / (SIDE * SIDE) as f32
}

/// Where along running sums this share of their total is reached, in cells.
fn invert(sums: &[f32], share: f32) -> f32 {
    let wanted = share * sums[sums.len() - 1];
    let cell = sums.partition_point(|&sum| sum <= wanted).min(sums.len() - 1);
    let before = if cell == 0 { 0.0 } else { sums[cell - 1] };
    cell as f32 + ((wanted - before) / (sums[cell] - before).max(f32::MIN_POSITIVE)).min(0.999)
}
