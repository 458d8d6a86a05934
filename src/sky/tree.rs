//! A quadtree of the sky's light over the octahedral map. A blur takes distant or flat parts as one patch, so it needs
//! no random samples, and a bright lamp leaves no speckles.

use glam::Vec3;

use super::panorama::Panorama;
use super::{luminance, octahedron};

const LEAF_SIDE: usize = 128;
/// A patch counts as one while it is no wider than this share of its distance from the lobe, or of the lobe's width.
const COARSENESS: f32 = 0.55;

#[derive(Clone, Copy, Default)]
pub struct Patch {
    /// Its radiance times its solid angle.
    pub power: Vec3,
    pub solid_angle: f32,
    /// The unit vector to its middle.
    pub middle: Vec3,
    /// The same to the middle of its light.
    pub bright_middle: Vec3,
}

impl Patch {
    /// Adds to a patch whose two middles are still weighted sums.
    fn add(&mut self, other: &Self) {
        self.power += other.power;
        self.solid_angle += other.solid_angle;
        self.middle += other.middle * other.solid_angle;
        self.bright_middle += other.bright_middle * luminance(other.power);
    }

    fn finish(&mut self) {
        self.middle = self.middle.normalize_or(Vec3::Z);
        self.bright_middle = self.bright_middle.as_dvec3().normalize_or(self.middle.as_dvec3()).as_vec3();
    }

    pub fn merged<'a>(patches: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut whole = Self::default();
        patches.into_iter().for_each(|patch| whole.add(patch));
        whole.finish();
        whole
    }
}

pub struct Tree {
    /// The leaves first; each level has half the side of the one before.
    levels: Vec<Vec<Patch>>,
}

impl Tree {
    pub fn new(panorama: &Panorama) -> Self {
        let mut leaves = vec![Patch::default(); LEAF_SIDE * LEAF_SIDE];
        for (index, &radiance) in panorama.texels.iter().enumerate() {
            let (middle, solid_angle) = (panorama.direction(index), panorama.solid_angle(index));
            let [x, y] =
                octahedron::place(middle).to_array().map(|at| ((at * LEAF_SIDE as f32) as usize).min(LEAF_SIDE - 1));
            leaves[y * LEAF_SIDE + x].add(&Patch {
                power: radiance * solid_angle,
                solid_angle,
                middle,
                bright_middle: middle,
            });
        }
        leaves.iter_mut().for_each(Patch::finish);

        let mut levels = vec![leaves];
        let mut side = LEAF_SIDE / 2;
        while side >= 4 {
            let finer = &levels[levels.len() - 1];
            let merge = |index: usize| Patch::merged(children(index, side).map(|child| &finer[child]));
            levels.push((0..side * side).map(merge).collect());
            side /= 2;
        }
        Self { levels }
    }

    /// The level that has `side` patches a side.
    pub fn patches(&self, side: usize) -> &[Patch] {
        &self.levels[(LEAF_SIDE / side).ilog2() as usize]
    }

    /// The mean radiance under a lobe about `width` radians wide. `weight` takes the cosine to its `axis`.
    pub fn blur(&self, axis: Vec3, width: f32, weight: impl Fn(f32) -> f32, pending: &mut Vec<(usize, usize)>) -> Vec3 {
        let top = self.levels.len() - 1;
        pending.extend((0..self.levels[top].len()).map(|index| (top, index)));
        let (mut light, mut total) = (Vec3::ZERO, 0.0);
        while let Some((level, index)) = pending.pop() {
            let patch = &self.levels[level][index];
            let cosine = patch.middle.dot(axis);
            // A patch's solid angle is about the square of its width.
            let is_below_horizon = cosine < 0.0 && cosine * cosine > patch.solid_angle;
            let is_small = patch.solid_angle <= COARSENESS * COARSENESS * (2.0 - 2.0 * cosine + width * width).min(0.5);
            if is_below_horizon {
                continue;
            }
            if is_small || level == 0 {
                light += patch.power * weight(patch.bright_middle.dot(axis));
                total += patch.solid_angle * weight(cosine);
            } else {
                pending.extend(children(index, LEAF_SIDE >> level).map(|child| (level - 1, child)));
            }
        }
        light / total
    }
}

/// The four patches under one of a level that has `side` a side.
fn children(index: usize, side: usize) -> [usize; 4] {
    let first = 2 * (index / side) * (2 * side) + 2 * (index % side);
    [first, first + 1, first + 2 * side, first + 2 * side + 1]
}
