//! A quadtree of the environment's light over the octahedral map. A convolution takes distant or flat parts as one
//! patch, as Barnes–Hut does, so it needs no random samples, and a bright lamp leaves no fireflies.

use glam::{BVec4A, Vec3, Vec4};

use super::panorama::Panorama;
use super::{luminance, octahedral};
use crate::simd::transpose;

const LEAF_SIDE: usize = 128;
/// A patch counts as one while it is no wider than this share of its distance from the lobe, or of the lobe's width.
const COARSENESS: f32 = 0.55;

#[derive(Clone, Copy, Default)]
pub struct Patch {
    /// Its radiance times its solid angle.
    pub power: Vec3,
    pub solid_angle: f32,
    /// The unit vector to its centre.
    pub centre: Vec3,
    /// The same, weighted by luminance.
    pub centroid: Vec3,
}

impl Patch {
    /// Adds to a patch whose two directions are still weighted sums.
    fn add(&mut self, other: &Self) {
        self.power += other.power;
        self.solid_angle += other.solid_angle;
        self.centre += other.centre * other.solid_angle;
        self.centroid += other.centroid * luminance(other.power);
    }

    fn finish(&mut self) {
        self.centre = self.centre.normalize_or(Vec3::Z);
        self.centroid = self.centroid.as_dvec3().normalize_or(self.centre.as_dvec3()).as_vec3();
    }

    pub fn merged<'a>(patches: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut whole = Self::default();
        for patch in patches {
            whole.add(patch);
        }
        whole.finish();
        whole
    }
}

pub struct Quadtree {
    /// The leaves first; each level has half the side of the one before.
    levels: Vec<Vec<Patch>>,
    /// The same patches, by their level and their parent.
    siblings: Vec<Vec<Siblings>>,
}

impl Quadtree {
    pub fn new(panorama: &Panorama) -> Self {
        let mut leaves = vec![Patch::default(); LEAF_SIDE * LEAF_SIDE];
        for (index, &radiance) in panorama.texels.iter().enumerate() {
            let (centre, solid_angle) = (panorama.direction(index), panorama.solid_angle(index));
            let [x, y] =
                octahedral::encode(centre).to_array().map(|at| ((at * LEAF_SIDE as f32) as usize).min(LEAF_SIDE - 1));
            leaves[y * LEAF_SIDE + x].add(&Patch {
                power: radiance * solid_angle,
                solid_angle,
                centre,
                centroid: centre,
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
        let mut siblings = Vec::new();
        for (level, patches) in levels.iter().enumerate() {
            siblings.push(Siblings::of_level(patches, LEAF_SIDE >> (level + 1)));
        }
        Self { siblings, levels }
    }

    /// The level that has `side` patches a side.
    pub fn patches(&self, side: usize) -> &[Patch] {
        &self.levels[(LEAF_SIDE / side).ilog2() as usize]
    }

    /// The mean radiance under a lobe about `width` radians wide. `weight` takes four cosines to its `axis`.
    pub fn convolve(&self, axis: Vec3, width: f32, weight: impl Fn(Vec4) -> Vec4) -> Vec3 {
        let top = self.siblings.len() - 1;
        let mut sums = Convolution { tree: self, axis, width, weight, light: [Vec4::ZERO; 3], total: Vec4::ZERO };
        for parent in 0..self.siblings[top].len() {
            sums.add(top, parent);
        }
        Vec3::from(sums.light.map(Vec4::element_sum)) / sums.total.element_sum()
    }
}

/// The four patches under one, with each of their numbers side by side so that they are weighed at once.
struct Siblings {
    power: [Vec4; 3],
    solid_angle: Vec4,
    centre: [Vec4; 3],
    centroid: [Vec4; 3],
}

impl Siblings {
    /// Groups a level by its parents, of which there are `side` a side.
    fn of_level(patches: &[Patch], side: usize) -> Vec<Self> {
        let mut groups = Vec::with_capacity(side * side);
        for parent in 0..side * side {
            groups.push(Self::new(children(parent, side).map(|child| &patches[child])));
        }
        groups
    }

    fn new(patches: [&Patch; 4]) -> Self {
        Self {
            power: transpose(patches.map(|patch| patch.power)),
            solid_angle: patches.map(|patch| patch.solid_angle).into(),
            centre: transpose(patches.map(|patch| patch.centre)),
            centroid: transpose(patches.map(|patch| patch.centroid)),
        }
    }
}

/// The weighted sums of the patches so far.
struct Convolution<'a, F> {
    tree: &'a Quadtree,
    axis: Vec3,
    width: f32,
    weight: F,
    light: [Vec4; 3],
    total: Vec4,
}

impl<F: Fn(Vec4) -> Vec4> Convolution<'_, F> {
    /// Adds the patches of `level` that lie under `parent`.
    fn add(&mut self, level: usize, parent: usize) {
        let Siblings { power, solid_angle, centre, centroid } = self.tree.siblings[level][parent];
        let to_axis = |[x, y, z]: [Vec4; 3]| x * self.axis.x + y * self.axis.y + z * self.axis.z;
        let cosine = to_axis(centre);
        // A patch's solid angle is about the square of its width.
        let is_seen = cosine.cmpge(Vec4::ZERO) | (cosine * cosine).cmple(solid_angle);
        let squared_distance = (2.0 - 2.0 * cosine + self.width * self.width).min(Vec4::splat(0.5));
        let is_small = solid_angle.cmple(COARSENESS * COARSENESS * squared_distance) | BVec4A::splat(level == 0);

        let is_taken = is_seen & is_small;
        if is_taken.any() {
            let weigh = |cosine: Vec4| Vec4::select(is_taken, (self.weight)(cosine), Vec4::ZERO);
            let light_weight = weigh(to_axis(centroid));
            self.total += solid_angle * weigh(cosine);
            for (light, power) in self.light.iter_mut().zip(power) {
                *light += power * light_weight;
            }
        }
        let mut to_split = (is_seen & !is_small).bitmask();
        while to_split != 0 {
            self.add(level - 1, children(parent, LEAF_SIDE >> (level + 1))[to_split.trailing_zeros() as usize]);
            to_split &= to_split - 1;
        }
    }
}

/// The four patches under one of a level that has `side` a side.
fn children(index: usize, side: usize) -> [usize; 4] {
    // The side is a power of two, which spares a division.
    let column = index & (side - 1);
    let first = 4 * (index - column) + 2 * column;
    [first, first + 1, first + 2 * side, first + 2 * side + 1]
}
