//! A bounding volume hierarchy (BVH) with four children in each node, whose boxes a ray tests at once.
//!
//! `obvhs` builds a binary tree by PLOC (Meister and Bittner, 2018), and that is collapsed here. Its own traversal is
//! vectorised only for x86, has a stack of a fixed depth, and tests one triangle at a time.

use glam::{Vec3A, Vec4};
use obvhs::aabb::Aabb;
use obvhs::bvh2::node::Bvh2Node;
use obvhs::ploc::{PlocBuilder, PlocSearchDistance, SortPrecision};

use super::Ray;
use crate::parallel;
use crate::simd::splat;

/// Marks a child that is a leaf.
const LEAF: u32 = 1 << 31;
/// More primitives than this are cut into quarters first, which are built on all cores and with little memory.
const MOST_IN_ONE_PIECE: usize = 1 << 15;

/// The nodes that a traversal has yet to visit, each with the distance at which the ray enters it.
pub type Stack = Vec<(u32, f32)>;

/// It fills two lines of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Node {
    /// The lowest and the highest corner, by axis, of each child's box.
    corners: [[Vec4; 3]; 2],
    children: [u32; 4],
}

impl Node {
    /// No ray enters its boxes.
    const EMPTY: Self = Self { corners: [[Vec4::INFINITY; 3], [Vec4::NEG_INFINITY; 3]], children: [0; 4] };

    fn set_child(&mut self, lane: usize, child: u32, bounds: &Aabb) {
        self.children[lane] = child;
        for axis in 0..3 {
            self.corners[0][axis][lane] = bounds.min[axis];
            self.corners[1][axis][lane] = bounds.max[axis];
        }
    }
}

pub struct Bvh {
    /// The root is first.
    nodes: Vec<Node>,
    pub bounds: Aabb,
    /// Then its box is not worth testing, as for a floor's two triangles or a scene's only model.
    has_one_leaf: bool,
}

/// A primitive's box, and its number.
pub type Primitive = (Aabb, u32);

/// The numbers of up to four primitives.
#[derive(Clone, Copy, Default)]
pub struct Leaf {
    numbers: [u32; 4],
    count: usize,
}

impl Leaf {
    pub fn numbers(&self) -> &[u32] {
        &self.numbers[..self.count]
    }
}

impl Bvh {
    /// Also gives the leaves, each with at most `leaf_size` primitives. The boxes must be finite.
    pub fn build(primitives: &mut [Primitive], leaf_size: usize) -> (Self, Vec<Leaf>) {
        let (mut bvh, mut leaves) =
            (Self { nodes: vec![Node::EMPTY], bounds: Aabb::empty(), has_one_leaf: false }, Vec::new());
        if primitives.len() > MOST_IN_ONE_PIECE {
            let quarters = split_at_median(primitives).map(split_at_median).into_iter().flatten();
            let built = parallel::map(quarters, |quarter| Self::build(quarter, leaf_size));
            for (lane, (quarter, its_leaves)) in built.into_iter().enumerate() {
                bvh.attach(lane, quarter, leaves.len() as u32);
                leaves.extend(its_leaves);
            }
        } else if !primitives.is_empty() {
            let binary = build_binary(primitives);
            bvh.bounds = *binary[0].aabb();
            leaves = bvh.collapse(&binary, leaf_size);
        }
        bvh.has_one_leaf = leaves.len() == 1;
        (bvh, leaves)
    }

    /// Makes another tree a child of the root.
    fn attach(&mut self, lane: usize, other: Self, first_leaf: u32) {
        let first_node = self.nodes.len() as u32;
        self.nodes[0].set_child(lane, first_node, &other.bounds);
        self.bounds = self.bounds.union(&other.bounds);
        for mut node in other.nodes {
            node.children = node.children.map(|child| child + if child & LEAF == 0 { first_node } else { first_leaf });
            self.nodes.push(node);
        }
    }

    fn collapse(&mut self, binary: &[Bvh2Node], leaf_size: usize) -> Vec<Leaf> {
        // Children come after their parents.
        let mut counts = vec![1; binary.len()];
        for (index, node) in binary.iter().enumerate().rev().filter(|(_, node)| !node.is_leaf()) {
            counts[index] = counts[node.first_index as usize] + counts[node.first_index as usize + 1];
        }
        let is_leaf = |index: usize| counts[index] <= leaf_size;

        let mut leaves = Vec::new();
        let mut waiting = vec![(0, 0)];
        while let Some((node, top)) = waiting.pop() {
            for (lane, child) in widest_descendants(binary, top, is_leaf).enumerate() {
                let number = if is_leaf(child) {
                    let mut leaf = Leaf::default();
                    collect_primitives(binary, child, &mut leaf);
                    leaves.push(leaf);
                    LEAF | (leaves.len() - 1) as u32
                } else {
                    waiting.push((self.nodes.len(), child));
                    self.nodes.push(Node::EMPTY);
                    (self.nodes.len() - 1) as u32
                };
                self.nodes[node].set_child(lane, number, binary[child].aabb());
            }
        }
        leaves
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
    }

    /// Shows `visit` the leaves whose boxes the ray crosses, roughly from near to far. That gets the leaf's number and
    /// the ray's end, and gives a new end. The last of those is returned.
    #[inline]
    pub fn traverse(&self, ray: &Ray, stack: &mut Stack, mut visit: impl FnMut(usize, f32, &mut Stack) -> f32) -> f32 {
        if self.has_one_leaf {
            return visit(0, ray.end, stack);
        }
        let slabs = SlabTest::new(ray);
        let (floor, mut end, mut current) = (stack.len(), ray.end, 0);
        loop {
            if current & LEAF != 0 {
                end = visit((current & !LEAF) as usize, end, stack);
            } else if let Some(nearest) = slabs.enter(&self.nodes[current as usize], end, stack) {
                current = nearest;
                continue;
            }
            current = loop {
                match (stack.len() > floor).then(|| stack.pop()).flatten() {
                    Some((waiting, distance)) if distance <= end => break waiting,
                    Some(_) => {}
                    None => return end,
                }
            };
        }
    }
}

/// A ray, ready for the slab test against four boxes.
struct SlabTest {
    origin: [Vec4; 3],
    inverse: [Vec4; 3],
    is_backward: [bool; 3],
    start: Vec4,
}

impl SlabTest {
    #[inline]
    fn new(ray: &Ray) -> Self {
        let inverse = ray.direction.recip().clamp(Vec3A::splat(-1e20), Vec3A::splat(1e20));
        Self {
            origin: splat(ray.origin),
            inverse: splat(inverse),
            is_backward: [inverse.x < 0.0, inverse.y < 0.0, inverse.z < 0.0],
            start: Vec4::splat(ray.start),
        }
    }

    /// Gives the nearest child that the ray enters, and puts the others on the stack.
    #[inline]
    fn enter(&self, node: &Node, end: f32, stack: &mut Stack) -> Option<u32> {
        let (mut entry, mut exit) = (self.start, Vec4::splat(end));
        for axis in 0..3 {
            let near = usize::from(self.is_backward[axis]);
            entry = entry.max((node.corners[near][axis] - self.origin[axis]) * self.inverse[axis]);
            exit = exit.min((node.corners[1 - near][axis] - self.origin[axis]) * self.inverse[axis]);
        }
        let mut lanes = Lanes(entry.cmple(exit).bitmask());
        let entry = entry.to_array();
        let first = lanes.next()?;
        let mut nearest = (node.children[first], entry[first]);
        for lane in lanes {
            let mut other = (node.children[lane], entry[lane]);
            if other.1 < nearest.1 {
                std::mem::swap(&mut other, &mut nearest);
            }
            stack.push(other);
        }
        Some(nearest.0)
    }
}

/// The lanes whose bits are set in a mask.
pub struct Lanes(pub u32);

impl Iterator for Lanes {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize & 3)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

/// Across the axis along which their centres spread furthest.
fn split_at_median(primitives: &mut [Primitive]) -> [&mut [Primitive]; 2] {
    let mut centres = Aabb::empty();
    for (bounds, _) in &*primitives {
        centres.extend(bounds.center());
    }
    let (axis, middle) = (centres.largest_axis(), primitives.len() / 2);
    primitives.select_nth_unstable_by(middle, |(a, _), (b, _)| a.center_axis(axis).total_cmp(&b.center_axis(axis)));
    primitives.split_at_mut(middle).into()
}

fn build_binary(primitives: &[Primitive]) -> Vec<Bvh2Node> {
    let (mut boxes, mut numbers) = (Vec::with_capacity(primitives.len()), Vec::with_capacity(primitives.len()));
    for &(bounds, number) in primitives {
        // Room for rounding. It varies, because PLOC takes quadratic time over boxes that are all alike.
        let variation = (number.wrapping_mul(0x9e37_79b9) >> 16) as f32 / 65536.0;
        let room = 1e-4 * (1.0 + variation) * bounds.diagonal() + 1e-6 * bounds.min.abs().max(bounds.max.abs());
        boxes.push(Aabb::new(bounds.min - room, bounds.max + room));
        numbers.push(number);
    }
    let mut builder = PlocBuilder::with_capacity(boxes.len());
    builder.build(PlocSearchDistance::Low, &boxes, numbers, SortPrecision::U64, 2).nodes
}

/// Up to four nodes that together hold all that `top` does, found by opening the largest box each time.
fn widest_descendants(binary: &[Bvh2Node], top: usize, is_leaf: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
    let area = |index: usize| binary[index].aabb().half_area();
    let (mut chosen, mut count) = ([top; 4], 1);
    while count < 4 {
        let closed = chosen[..count].iter_mut().filter(|index| !is_leaf(**index));
        let Some(largest) = closed.max_by(|a, b| area(**a).total_cmp(&area(**b))) else { break };
        *largest = binary[*largest].first_index as usize;
        chosen[count] = *largest + 1;
        count += 1;
    }
    chosen.into_iter().take(count)
}

fn collect_primitives(binary: &[Bvh2Node], top: usize, leaf: &mut Leaf) {
    let first = binary[top].first_index;
    if binary[top].is_leaf() {
        leaf.numbers[leaf.count] = first;
        leaf.count += 1;
    } else {
        collect_primitives(binary, first as usize, leaf);
        collect_primitives(binary, first as usize + 1, leaf);
    }
}
