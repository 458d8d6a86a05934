//! Splits the sky into cells, each to be shadowed as one wide light. Bright parts get more and smaller cells.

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
    let weigh = |patch: &Patch| {
        let by_light = luminance(patch.power) / total.max(f32::MIN_POSITIVE);
        (*patch, EVEN_SHARE * patch.solid_angle / (4.0 * PI) + (1.0 - EVEN_SHARE) * by_light)
    };
    // No cell straddles the horizon, where a floor would hide half of it.
    let (mut upper, mut lower): (Vec<_>, Vec<_>) =
        patches.iter().map(weigh).partition(|(patch, _)| patch.middle.z >= 0.0);
    let upper_share = weight(&upper) / (weight(&upper) + weight(&lower));
    let upper_count = ((count as f32 * upper_share).round() as usize).clamp(count / 4, count - count / 4);
    let mut cells = Vec::new();
    halve(&mut upper, upper_count, &mut cells);
    halve(&mut lower, count - upper_count, &mut cells);
    cells
}

type Weighted = (Patch, f32);

fn weight(patches: &[Weighted]) -> f32 {
    patches.iter().map(|(_, weight)| weight).sum()
}

/// Cuts across the longest extent, so that each side's weight suits its number of cells.
fn halve(patches: &mut [Weighted], count: usize, cells: &mut Vec<Cell>) {
    if count == 1 {
        return cells.push(cell(patches));
    }
    let axis = longest_axis(patches);
    patches.sort_by(|a, b| a.0.middle.dot(axis).total_cmp(&b.0.middle.dot(axis)));
    let first_count = count / 2;
    let mut wanted = weight(patches) * first_count as f32 / count as f32;
    let cut = patches.iter().take_while(|(_, weight)| {
        wanted -= weight;
        wanted > 0.0
    });
    let cut = cut.count().clamp(first_count, patches.len() - (count - first_count));
    let (first, second) = patches.split_at_mut(cut);
    halve(first, first_count, cells);
    halve(second, count - first_count, cells);
}

/// By power iteration on the weighted covariance.
fn longest_axis(patches: &[Weighted]) -> Vec3 {
    let mean = patches.iter().map(|(patch, weight)| patch.middle * *weight).sum::<Vec3>() / weight(patches);
    let mut axis = Vec3::new(0.8, 0.5, 0.3);
    for _ in 0..8 {
        let pull = |(patch, weight): &Weighted| (patch.middle - mean) * (patch.middle - mean).dot(axis) * *weight;
        axis = patches.iter().map(pull).sum::<Vec3>().normalize_or(axis);
    }
    axis
}

fn cell(patches: &[Weighted]) -> Cell {
    let whole = Patch::merged(patches.iter().map(|(patch, _)| patch));
    let direction =
        patches.iter().map(|(patch, weight)| patch.bright_middle * *weight).sum::<Vec3>().normalize_or(whole.middle);
    let spread = |(patch, weight): &Weighted| {
        weight * (patch.bright_middle.distance_squared(direction) + patch.solid_angle / 6.0)
    };
    let variance = patches.iter().map(spread).sum::<f32>() / weight(patches);
    Cell { direction, power: whole.power, solid_angle: whole.solid_angle, radius: (2.0 * variance).sqrt() }
}
