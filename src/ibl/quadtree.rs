//! A quadtree of the sky's light over the octahedral map. A blur takes distant or flat parts as one patch, so it needs
//! no random samples, and a bright lamp leaves no speckles.

use glam::{BVec4A, Vec3, Vec4};

use super::panorama::Panorama;
use super::{luminance, octahedral};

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

pub struct Quadtree {
    /// The leaves first; each level has half the side of the one before.
    levels: Vec<Vec<Patch>>,
    /// The same patches, by their level and their parent.
    families: Vec<Vec<Family>>,
}

impl Quadtree {
    pub fn new(panorama: &Panorama) -> Self {
        let mut leaves = vec![Patch::default(); LEAF_SIDE * LEAF_SIDE];
        for (index, &radiance) in panorama.texels.iter().enumerate() {
            let (middle, solid_angle) = (panorama.direction(index), panorama.solid_angle(index));
            let [x, y] =
                octahedral::place(middle).to_array().map(|at| ((at * LEAF_SIDE as f32) as usize).min(LEAF_SIDE - 1));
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
        let families = levels.iter().zip(1..).map(|(patches, parents_level)| {
            let side = LEAF_SIDE >> parents_level;
            (0..side * side).map(|parent| Family::new(children(parent, side).map(|child| &patches[child]))).collect()
        });
        Self { families: families.collect(), levels }
    }

    /// The level that has `side` patches a side.
    pub fn patches(&self, side: usize) -> &[Patch] {
        &self.levels[(LEAF_SIDE / side).ilog2() as usize]
    }

    /// The mean radiance under a lobe about `width` radians wide. `weight` takes four cosines to its `axis`.
    pub fn blur(&self, axis: Vec3, width: f32, weight: impl Fn(Vec4) -> Vec4) -> Vec3 {
        let top = self.families.len() - 1;
        let mut blur = Blur { tree: self, axis, width, weight, light: [Vec4::ZERO; 3], total: Vec4::ZERO };
        (0..self.families[top].len()).for_each(|parent| blur.add(top, parent));
        Vec3::from(blur.light.map(Vec4::element_sum)) / blur.total.element_sum()
    }
}

/// The four patches under one, with each of their numbers side by side so that they are weighed at once.
struct Family {
    power: [Vec4; 3],
    solid_angle: Vec4,
    middle: [Vec4; 3],
    bright_middle: [Vec4; 3],
}

impl Family {
    fn new(patches: [&Patch; 4]) -> Self {
        let gather = |of: fn(&Patch) -> Vec3| [0, 1, 2].map(|axis| Vec4::from(patches.map(|patch| of(patch)[axis])));
        Self {
            power: gather(|patch| patch.power),
            solid_angle: patches.map(|patch| patch.solid_angle).into(),
            middle: gather(|patch| patch.middle),
            bright_middle: gather(|patch| patch.bright_middle),
        }
    }
}

/// The weighted sums of the patches so far.
struct Blur<'a, F> {
    tree: &'a Quadtree,
    axis: Vec3,
    width: f32,
    weight: F,
    light: [Vec4; 3],
    total: Vec4,
}

impl<F: Fn(Vec4) -> Vec4> Blur<'_, F> {
    /// Adds the patches of `level` that lie under `parent`.
    fn add(&mut self, level: usize, parent: usize) {
        let Family { power, solid_angle, middle, bright_middle } = self.tree.families[level][parent];
        let to_axis = |[x, y, z]: [Vec4; 3]| x * self.axis.x + y * self.axis.y + z * self.axis.z;
        let cosine = to_axis(middle);
        // A patch's solid angle is about the square of its width.
        let is_seen = cosine.cmpge(Vec4::ZERO) | (cosine * cosine).cmple(solid_angle);
        let squared_distance = (2.0 - 2.0 * cosine + self.width * self.width).min(Vec4::splat(0.5));
        let is_small = solid_angle.cmple(COARSENESS * COARSENESS * squared_distance) | BVec4A::splat(level == 0);

        let weigh = |cosine: Vec4| Vec4::select(is_seen & is_small, (self.weight)(cosine), Vec4::ZERO);
        let brightness = weigh(to_axis(bright_middle));
        self.total += solid_angle * weigh(cosine);
        self.light.iter_mut().zip(power).for_each(|(light, power)| *light += power * brightness);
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
