//! Software occlusion culling, with back-face and small-triangle culling: finds the triangles that lie behind others,
//! face away or fall between a picture's samples. It is conservative about a driver's rounding, so leaving them out
//! changes no pixel.
//!
//! Depth is reversed here: 1 is the near plane and 0 the far one, so a buffer of zeros is clear.

use std::sync::atomic::{AtomicU32, Ordering};

use glam::{BVec4A, DMat4, DVec3, UVec2, Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4, Vec4Swizzles};

use crate::parallel;

/// The standard rotated grid of four samples, from the pixel's centre.
pub const ROTATED_GRID: [Vec2; 4] =
    [Vec2::new(-0.125, -0.375), Vec2::new(0.375, -0.125), Vec2::new(-0.375, 0.125), Vec2::new(0.125, 0.375)];

/// How far from its true place a driver may put a vertex, in pixels. Half is for snapping to 1/256 of one.
const POSITION_ERROR: f32 = 1.0 / 256.0;
/// The same for its depth, which runs from 0 to 1.
const DEPTH_ERROR: f32 = 2e-5;
/// What a driver's floats may lose in placing a vertex, as a share of the terms that they add up.
const ROUNDING: f32 = 2.0 * f32::EPSILON;
/// A triangle whose box has more cells is quicker to draw than to test.
const MAX_CELLS: u32 = 96;
/// With a costly shader, one is tested while its box is no more than so many times the cells that it may touch.
const COSTLY_BOX_RATIO: f32 = 16.0;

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
    /// Its shader takes so long that even large triangles are worth testing.
    pub is_costly: bool,
}

/// Three indices into a mesh's positions.
type Triangle = [u32; 3];

#[derive(Clone, Copy, PartialEq, Eq)]
enum DepthMode {
    Test,
    TestAndWrite,
}

/// Each mesh's potentially visible triangles, in their order.
pub fn visible_triangles(meshes: &[ScreenMesh<'_>], samples: Samples) -> Vec<Vec<Triangle>> {
    let depth = DepthBuffer::new(samples);

    // The first pass fills the depth buffer.
    let mut candidates = Vec::new();
    for mesh in meshes {
        let vertices = project(mesh, samples);
        let mode = if mesh.is_opaque { DepthMode::TestAndWrite } else { DepthMode::Test };
        let triangles = depth.cull(&vertices, mesh.triangles, mesh, mode);
        candidates.push((vertices, triangles));
    }

    // The second drops what a later triangle hid.
    let mut visible = Vec::new();
    for (mesh, (vertices, triangles)) in meshes.iter().zip(candidates) {
        visible.push(depth.cull(&vertices, &triangles, mesh, DepthMode::Test));
    }
    visible
}

/// Each vertex's x and y in cells, and its reversed depth. They are NaN if the driver may clip it, or round it too far.
fn project(mesh: &ScreenMesh<'_>, samples: Samples) -> Vec<[f32; 3]> {
    let half = UVec2::from(samples.size).as_vec2().as_dvec2() / f64::from(2 * samples.cell_side);
    let viewport = DMat4::from_translation(half.extend(0.5)) * DMat4::from_scale(DVec3::new(half.x, half.y, -0.5));
    // The second matrix adds up the magnitudes of the terms, which bound the rounding error.
    let (mut to_cells, mut to_magnitudes) = (viewport, viewport.abs());
    for transform in mesh.transforms.iter().rev() {
        to_cells *= *transform;
        to_magnitudes *= transform.abs();
    }
    let (to_cells, to_magnitudes) = (to_cells.as_mat4(), to_magnitudes.as_mat4());
    let position_error = POSITION_ERROR / samples.cell_side as f32;
    let max_magnitudes = Vec3A::new(position_error / 2.0, position_error / 2.0, DEPTH_ERROR / 2.0) / ROUNDING;
    parallel::from_fn(mesh.positions.len(), |vertex| {
        let position = Vec3::from(mesh.positions[vertex]).extend(1.0);
        let (clip, magnitudes) = (to_cells * position, to_magnitudes * position.abs());
        let is_precise = Vec3A::from_vec4(magnitudes).cmplt(max_magnitudes * clip.w).all();
        let is_unclipped = clip.z > DEPTH_ERROR * clip.w && clip.z < (1.0 - DEPTH_ERROR) * clip.w;
        if is_precise && is_unclipped { clip.xyz() / clip.w } else { Vec3::NAN }.into()
    })
}

struct DepthBuffer {
    samples: Samples,
    cells: UVec2,
    /// `POSITION_ERROR` in cells.
    margin: f32,
    /// For each sample, the bits of a reversed depth that whatever shows there is sure to reach.
    depths: Vec<[AtomicU32; 4]>,
}

impl DepthBuffer {
    fn new(samples: Samples) -> Self {
        let cells = samples.cells();
        let mut depths = Vec::new();
        depths.resize_with(cells.element_product() as usize, Default::default);
        Self { samples, cells, margin: POSITION_ERROR / samples.cell_side as f32, depths }
    }

    /// Those of `triangles` that pass the depth test somewhere.
    fn cull(
        &self,
        vertices: &[[f32; 3]],
        triangles: &[Triangle],
        mesh: &ScreenMesh<'_>,
        mode: DepthMode,
    ) -> Vec<Triangle> {
        let kept = parallel::map_ranges(triangles.len(), |range| {
            let mut kept = Vec::new();
            for &[a, b, c] in &triangles[range] {
                let corners = [vertices[a as usize].into(), vertices[b as usize].into(), vertices[c as usize].into()];
                if self.rasterize(corners, mesh, mode) {
                    kept.push([a, b, c]);
                }
            }
            kept
        });
        kept.concat()
    }

    /// How much the driver's rounding may change an edge's function.
    #[inline]
    fn edge_margin(&self, edge: Vec2) -> f32 {
        self.margin * edge.abs().element_sum()
    }

    /// Tells whether a triangle may show in front of those written so far.
    #[inline]
    fn rasterize(&self, [a, b, c]: [Vec3; 3], mesh: &ScreenMesh<'_>, mut mode: DepthMode) -> bool {
        // Each lies opposite its corner.
        let edges = [c.xy() - b.xy(), a.xy() - c.xy(), b.xy() - a.xy()];
        let margins = [self.edge_margin(edges[0]), self.edge_margin(edges[1]), self.edge_margin(edges[2])];
        let area = edges[1].perp_dot(edges[2]);
        if area.is_nan() {
            return true;
        }
        if let Some(sign) = mesh.front_winding {
            if sign * area < -2.0 * (margins[0] + margins[1] + margins[2]) {
                return false;
            }
            // A back that is nearly edge on may be drawn or not, so it hides nothing.
            if sign * area <= 0.0 {
                mode = DepthMode::Test;
            }
        }
        let (low, high) = (a.xy().min(b.xy()).min(c.xy()) - self.margin, a.xy().max(b.xy()).max(c.xy()) + self.margin);
        let (first, end) = (low.as_uvec2(), (high.as_uvec2() + 1).min(self.cells));
        let cells = end.saturating_sub(first);
        let is_worth_it =
            || cells.element_product() as f32 <= COSTLY_BOX_RATIO * (area.abs() + cells.element_sum() as f32);
        if cells.element_product() > MAX_CELLS && !(mesh.is_costly && is_worth_it()) {
            return true;
        }
        let winding = 1.0_f32.copysign(area);
        let edges = [edges[0] * winding, edges[1] * winding, edges[2] * winding];
        let (slope_b, slope_c) = ((b.z - a.z) / area.abs(), (c.z - a.z) / area.abs());
        let depth_error = DEPTH_ERROR + 2.0 * (slope_b.abs() * margins[1] + slope_c.abs() * margins[2]);

        let mut is_visible = false;
        for y in first.y..end.y {
            for x in first.x..end.x {
                let points = [self.samples.x + x as f32, self.samples.y + y as f32];
                let weights = [
                    edge_function(edges[0], b, points),
                    edge_function(edges[1], c, points),
                    edge_function(edges[2], a, points),
                ];
                let may_cover = coverage(weights, margins, -1.0);
                if !may_cover.any() {
                    continue;
                }
                let cell = &self.depths[(y * self.cells.x + x) as usize];
                let stored = read_depths(cell);
                let depth = a.z + weights[1] * slope_b + weights[2] * slope_c;
                // Written so that a triangle with no area, whose depth is NaN, is visible and hides nothing.
                is_visible |= (may_cover & !(depth + depth_error).cmplt(stored)).any();
                if mode == DepthMode::TestAndWrite {
                    let farthest = depth - depth_error;
                    write_depths(cell, farthest, coverage(weights, margins, 1.0) & farthest.cmpgt(stored));
                } else if is_visible {
                    return true;
                }
            }
        }
        is_visible
    }
}

/// Pineda's edge function at four points. It is positive to the left of the edge that leaves `from`.
#[inline]
fn edge_function(edge: Vec2, from: Vec3, [x, y]: [Vec4; 2]) -> Vec4 {
    (y - from.y) * edge.x - (x - from.x) * edge.y
}

/// Which of four samples lie inside a triangle that is shrunk by `inset` times its margins.
#[inline]
fn coverage(weights: [Vec4; 3], margins: [f32; 3], inset: f32) -> BVec4A {
    weights[0].cmpge(Vec4::splat(inset * margins[0]))
        & weights[1].cmpge(Vec4::splat(inset * margins[1]))
        & weights[2].cmpge(Vec4::splat(inset * margins[2]))
}

#[inline]
fn read_depths(cell: &[AtomicU32; 4]) -> Vec4 {
    Vec4::from(cell.each_ref().map(|bits| f32::from_bits(bits.load(Ordering::Relaxed))))
}

/// The bits of positive floats are in the order of their values.
fn write_depths(cell: &[AtomicU32; 4], depths: Vec4, mask: BVec4A) {
    for (sample, stored) in cell.iter().enumerate() {
        if mask.bitmask() >> sample & 1 == 1 {
            stored.fetch_max(depths[sample].to_bits(), Ordering::Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In a picture of 8 by 8 pixels, with x and y in pixels and the depth from -1 to 1.
    fn shown(corners: &[[[f32; 3]; 3]], front_winding: Option<f32>, is_opaque: bool) -> Vec<u32> {
        shown_at_size(8, corners, ScreenMesh { front_winding, is_opaque, ..blank_mesh() })
    }

    fn blank_mesh() -> ScreenMesh<'static> {
        let to_clip =
            DMat4::from_translation(DVec3::new(-1.0, -1.0, 0.0)) * DMat4::from_scale([0.25, 0.25, 1.0].into());
        let transforms = [DMat4::IDENTITY, to_clip, DMat4::IDENTITY];
        ScreenMesh {
            positions: &[],
            triangles: &[],
            transforms,
            front_winding: None,
            is_opaque: true,
            is_costly: false,
        }
    }

    /// The same picture, with more pixels.
    fn shown_at_size(side: u32, corners: &[[[f32; 3]; 3]], mesh: ScreenMesh<'_>) -> Vec<u32> {
        let triangles: Vec<[u32; 3]> = (0..corners.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
        let mesh = ScreenMesh { positions: corners.as_flattened(), triangles: &triangles, ..mesh };
        visible_triangles(&[mesh], Samples::at_centres([side; 2]))[0].iter().map(|triangle| triangle[0] / 3).collect()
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
    fn triangles_of_many_pixels_are_tested_only_for_a_costly_shader() {
        for (is_costly, expected) in [(false, &[0, 1][..]), (true, &[1])] {
            assert_eq!(
                shown_at_size(64, &[large(0.5), large(0.0)], ScreenMesh { is_costly, ..blank_mesh() }),
                expected
            );
        }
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
