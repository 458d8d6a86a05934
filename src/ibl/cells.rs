//! Median cut: splits the environment into cells, each to be shadowed as one wide light. Bright parts get more and
//! smaller cells.

use std::f32::consts::PI;

use glam::Vec3;

use super::luminance;
use super::quadtree::{Patch, Quadtree};

/// The share of the cells that is spread evenly. Dark directions matter too, since light bounces in from them.
const EVEN_SHARE: f32 = 0.45;

#[derive(Clone, Copy)]
pub struct Cell {
    pub direction: Vec3,
    /// Its radiance times its solid angle.
    pub power: Vec3,
    pub solid_angle: f32,
    /// Of an even disc that is as wide, in radians.
    pub radius: f32,
}

pub fn split(tree: &Quadtree, count: usize) -> Vec<Cell> {
    let patches = tree.patches(64);
    let total: f32 = patches.iter().map(|patch| luminance(patch.power)).sum();

    // No cell straddles the horizon, where a floor would hide half of it.
    let (mut upper, mut lower) = (Vec::new(), Vec::new());
    for &patch in patches {
        let by_light = luminance(patch.power) / total.max(f32::MIN_POSITIVE);
        let weight = EVEN_SHARE * patch.solid_angle / (4.0 * PI) + (1.0 - EVEN_SHARE) * by_light;
        let half = if patch.centre.z >= 0.0 { &mut upper } else { &mut lower };
        half.push((patch, weight));
    }
    let upper_share = weight(&upper) / (weight(&upper) + weight(&lower));
    let upper_count = ((count as f32 * upper_share).round() as usize).clamp(count / 4, count - count / 4);
    let mut cells = Vec::new();
    median_cut(&mut upper, upper_count, &mut cells);
    median_cut(&mut lower, count - upper_count, &mut cells);
    cells
}

type Weighted = (Patch, f32);

fn weight(patches: &[Weighted]) -> f32 {
    patches.iter().map(|(_, weight)| weight).sum()
}

/// Cuts across the longest extent, so that each side's weight suits its number of cells.
fn median_cut(patches: &mut [Weighted], count: usize, cells: &mut Vec<Cell>) {
    if count == 1 {
        return cells.push(cell(patches));
    }
    let axis = longest_axis(patches);
    patches.sort_by(|a, b| a.0.centre.dot(axis).total_cmp(&b.0.centre.dot(axis)));
    let first_count = count / 2;
    let cut = count_below(patches, weight(patches) * first_count as f32 / count as f32)
        .clamp(first_count, patches.len() - (count - first_count));
    let (first, second) = patches.split_at_mut(cut);
    median_cut(first, first_count, cells);
    median_cut(second, count - first_count, cells);
}

/// How many patches from the start weigh less than `wanted` together.
fn count_below(patches: &[Weighted], mut wanted: f32) -> usize {
    let mut count = 0;
    for (_, weight) in patches {
        wanted -= weight;
        if wanted > 0.0 {
            count += 1;
        } else {
            break;
        }
    }
    count
}

/// By power iteration on the weighted covariance.
fn longest_axis(patches: &[Weighted]) -> Vec3 {
    let mean = patches.iter().map(|(patch, weight)| patch.centre * *weight).sum::<Vec3>() / weight(patches);
    let mut axis = Vec3::new(0.8, 0.5, 0.3);
    for _ in 0..8 {
        let mut next = Vec3::ZERO;
        for (patch, weight) in patches {
            let offset = patch.centre - mean;
            next += offset * offset.dot(axis) * *weight;
        }
        axis = next.normalize_or(axis);
    }
    axis
}

fn cell(patches: &[Weighted]) -> Cell {
    let whole = Patch::merged(patches.iter().map(|(patch, _)| patch));
    let direction =
        patches.iter().map(|(patch, weight)| patch.centroid * *weight).sum::<Vec3>().normalize_or(whole.centre);
    let mut variance = 0.0;
    for (patch, weight) in patches {
        variance += weight * (patch.centroid.distance_squared(direction) + patch.solid_angle / 6.0);
    }
    variance /= weight(patches);
    Cell { direction, power: whole.power, solid_angle: whole.solid_angle, radius: (2.0 * variance).sqrt() }
}
