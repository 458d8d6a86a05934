//! Finds the triangles that cannot show in a picture: those that fall between its samples, face away or lie behind
//! others. It allows for a driver's rounding, so leaving them out changes no pixel.

use std::sync::atomic::{AtomicU32, Ordering};

use glam::{BVec4A, DMat4, DVec3, Mat4, UVec2, Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4, Vec4Swizzles};

use crate::parallel;

/// How far from its true place a driver may put a vertex, in pixels. Half is for snapping to 1/256 of one.
const PLACE_ERROR: f32 = 1.0 / 256.0;
/// The same for its depth, which runs from 0 to 1.
const DEPTH_ERROR: f32 = 2e-5;
/// What a driver's floats may lose in placing a vertex, as a share of the terms that they add up.
const ROUNDING: f32 = 2.0 * f32::EPSILON;
/// A triangle whose box has more cells is quicker to draw than to test.
const MOST_CELLS: u32 = 96;

/// Where a picture is sampled: at the same four places in each of its cells.
#[derive(Clone, Copy)]
pub struct Samples {
    /// In pixels.
    size: [u32; 2],
    /// Pixels along a cell's side.
    cell_side: u32,
    /// From the cell's corner, in its own sides.
    x: Vec4,
    y: Vec4,
}

impl Samples {
    pub fn at_centres(size: [u32; 2]) -> Self {
        Self { size, cell_side: 2, x: Vec4::new(0.25, 0.75, 0.25, 0.75), y: Vec4::new(0.25, 0.25, 0.75, 0.75) }
    }

    pub fn four_in_each_pixel(size: [u32; 2], from_centre: [Vec2; 4]) -> Self {
        let along = |axis: usize| Vec4::from(from_centre.map(|offset| 0.5 + offset[axis]));
        Self { size, cell_side: 1, x: along(0), y: along(1) }
    }

    pub fn cells(&self) -> UVec2 {
        self.size.map(|side| side.div_ceil(self.cell_side)).into()
    }
}

/// Triangles that are to be drawn with the depth test.
pub struct ScreenMesh<'a> {
    pub positions: &'a [[f32; 3]],
    pub triangles: &'a [[u32; 3]],
    /// The matrices that lead to clip space, in the order that the driver applies them.
    pub transforms: [DMat4; 3],
    /// If backs are not drawn: 1 where fronts wind counter-clockwise in the picture, and otherwise -1.
    pub front_winding: Option<f32>,
    /// It is drawn in every sample that it covers.
    pub is_opaque: bool,
}

/// For each subject, those of its triangles that may show, in their order.
pub fn visible_triangles(subjects: &[ScreenMesh<'_>], samples: Samples) -> Vec<Vec<[u32; 3]>> {
    let picture = Picture::new(samples);
    let placed: Vec<Vec<[f32; 3]>> = subjects.iter().map(|subject| place(subject, samples)).collect();
    let sift = |number: usize, triangles: &[[u32; 3]], may_hide: bool| {
        let subject = &subjects[number];
        let may_hide = may_hide && subject.is_opaque;
        let shows = |triangle: &&[u32; 3]| {
            let corner = |at: usize| Vec3::from(placed[number][triangle[at] as usize]);
            picture.draw([corner(0), corner(1), corner(2)], subject.front_winding, may_hide)
        };
        parallel::map_ranges(triangles.len(), |range| Vec::from_iter(triangles[range].iter().filter(shows).copied()))
            .concat()
    };
    // The first round leaves the nearest depths, and the second takes out what was drawn before that which hides it.
    let likely: Vec<_> = (0..subjects.len()).map(|number| sift(number, subjects[number].triangles, true)).collect();
    likely.into_iter().enumerate().map(|(number, triangles)| sift(number, &triangles, false)).collect()
}

/// Each vertex's place in cells, and its nearness, which is 1 less its depth. They are NaN if the driver may clip it,
/// or round it too far.
fn place(subject: &ScreenMesh<'_>, samples: Samples) -> Vec<[f32; 3]> {
    let half = Vec2::from(samples.size.map(|side| side as f32)).as_dvec2() / f64::from(2 * samples.cell_side);
    let viewport = DMat4::from_translation(half.extend(0.5)) * DMat4::from_scale(DVec3::new(half.x, half.y, -0.5));
    let steps = || subject.transforms.iter().rev();
    let to_cells: Mat4 = steps().fold(viewport, |after, step| after * *step).as_mat4();
    let to_terms: Mat4 = steps().fold(viewport.abs(), |after, step| after * step.abs()).as_mat4();
    let place_error = PLACE_ERROR / samples.cell_side as f32;
    let most_terms = Vec3A::new(place_error / 2.0, place_error / 2.0, DEPTH_ERROR / 2.0) / ROUNDING;
    parallel::from_fn(subject.positions.len(), |vertex| {
        let position = Vec3::from(subject.positions[vertex]).extend(1.0);
        let (clip, terms) = (to_cells * position, to_terms * position.abs());
        let is_precise = Vec3A::from_vec4(terms).cmplt(most_terms * clip.w).all();
        let is_unclipped = clip.z > DEPTH_ERROR * clip.w && clip.z < (1.0 - DEPTH_ERROR) * clip.w;
        if is_precise && is_unclipped { clip.xyz() / clip.w } else { Vec3::NAN }.into()
    })
}

struct Picture {
    samples: Samples,
    cells: UVec2,
    /// `PLACE_ERROR` in cells.
    margin: f32,
    /// For each sample, the bits of a nearness that whatever shows there is sure to reach.
    nearness: Vec<[AtomicU32; 4]>,
}

impl Picture {
    fn new(samples: Samples) -> Self {
        let cells = samples.cells();
        let nearness = (0..cells.element_product()).map(|_| Default::default()).collect();
        Self { samples, cells, margin: PLACE_ERROR / samples.cell_side as f32, nearness }
    }

    /// Tells whether a triangle may show in front of those so far. With `hides`, it is then one of them.
    #[inline]
    fn draw(&self, [a, b, c]: [Vec3; 3], front_winding: Option<f32>, hides: bool) -> bool {
        // Each lies opposite its corner.
        let edges = [c.xy() - b.xy(), a.xy() - c.xy(), b.xy() - a.xy()];
        let margins = [0, 1, 2].map(|edge| self.margin * edges[edge].abs().element_sum());
        let area = edges[1].perp_dot(edges[2]);
        if area.is_nan() {
            return true;
        }
        if front_winding.is_some_and(|sign| sign * area < -2.0 * (margins[0] + margins[1] + margins[2])) {
            return false;
        }
        let (low, high) = (a.xy().min(b.xy()).min(c.xy()) - self.margin, a.xy().max(b.xy()).max(c.xy()) + self.margin);
        let (first, end) = (low.as_uvec2(), (high.as_uvec2() + 1).min(self.cells));
        if end.saturating_sub(first).element_product() > MOST_CELLS {
            return true;
        }
        // A back that is nearly edge on may be drawn or not.
        let hides = hides && front_winding.is_none_or(|sign| sign * area > 0.0);
        let edges = [0, 1, 2].map(|edge| edges[edge] * 1.0_f32.copysign(area));
        let (rise_b, rise_c) = ((b.z - a.z) / area.abs(), (c.z - a.z) / area.abs());
        let depth_error = DEPTH_ERROR + 2.0 * (rise_b.abs() * margins[1] + rise_c.abs() * margins[2]);

        let mut shows = false;
        for y in first.y..end.y {
            for x in first.x..end.x {
                let (xs, ys) = (self.samples.x + x as f32, self.samples.y + y as f32);
                let inward = |edge: Vec2, from: Vec3| (ys - from.y) * edge.x - (xs - from.x) * edge.y;
                let weights = [inward(edges[0], b), inward(edges[1], c), inward(edges[2], a)];
                let is_inside = |by: f32| {
                    let of_edge = |edge: usize| weights[edge].cmpge(Vec4::splat(by * margins[edge]));
                    of_edge(0) & of_edge(1) & of_edge(2)
                };
                if !is_inside(-1.0).any() {
                    continue;
                }
                let cell = &self.nearness[(y * self.cells.x + x) as usize];
                let known = Vec4::from(cell.each_ref().map(|bits| f32::from_bits(bits.load(Ordering::Relaxed))));
                let nearness = a.z + weights[1] * rise_b + weights[2] * rise_c;
                // Written so that a triangle with no area, whose nearness is NaN, shows and hides nothing.
                shows |= (is_inside(-1.0) & !(nearness + depth_error).cmplt(known)).any();
                if hides {
                    raise(cell, nearness - depth_error, is_inside(1.0) & (nearness - depth_error).cmpgt(known));
                } else if shows {
                    return true;
                }
            }
        }
        shows
    }
}

/// The bits of positive floats are in the order of their values.
fn raise(cell: &[AtomicU32; 4], nearness: Vec4, chosen: BVec4A) {
    for sample in (0..4).filter(|sample| chosen.bitmask() >> sample & 1 == 1) {
        cell[sample].fetch_max(nearness[sample].to_bits(), Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In a picture of 8 by 8 pixels, with x and y in pixels and the depth from -1 to 1.
    fn shown(corners: &[[[f32; 3]; 3]], front_winding: Option<f32>, is_opaque: bool) -> Vec<u32> {
        let triangles: Vec<[u32; 3]> = (0..corners.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
        let to_clip =
            DMat4::from_translation(DVec3::new(-1.0, -1.0, 0.0)) * DMat4::from_scale([0.25, 0.25, 1.0].into());
        let transforms = [DMat4::IDENTITY, to_clip, DMat4::IDENTITY];
        let subject = ScreenMesh {
            positions: corners.as_flattened(),
            triangles: &triangles,
            transforms,
            front_winding,
            is_opaque,
        };
        visible_triangles(&[subject], Samples::at_centres([8, 8]))[0].iter().map(|triangle| triangle[0] / 3).collect()
    }

    fn large(depth: f32) -> [[f32; 3]; 3] {
        [[0.0, 0.0, depth], [7.7, 0.0, depth], [0.0, 7.7, depth]]
    }

    #[test]
    fn what_is_hidden_goes_whatever_the_order() {
        assert_eq!(shown(&[large(0.5), large(0.0), large(0.2)], None, true), [1]);
        assert_eq!(shown(&[large(0.5), large(0.0)], None, false), [0, 1]);
    }

    #[test]
    fn what_the_driver_must_decide_stays() {
        assert_eq!(shown(&[large(0.0), large(0.0), large(1.5)], None, true), [0, 1, 2]);
        let grazing = [[1.501, 1.0, 0.0], [1.9, 1.5, 0.0], [1.501, 2.0, 0.0]];
        let between_samples = grazing.map(|[x, y, z]| [x + 0.05, y, z]);
        assert_eq!(shown(&[grazing, between_samples], None, true), [0]);
    }

    #[test]
    fn a_back_that_is_not_drawn_hides_nothing() {
        let mut back = large(0.0);
        back.swap(1, 2);
        assert_eq!(shown(&[back, large(0.5)], Some(1.0), true), [1]);
        assert_eq!(shown(&[back, large(0.5)], Some(-1.0), true), [0]);
    }
}
