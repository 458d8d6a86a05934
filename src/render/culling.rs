//! Spares a software driver the triangles that cannot show. It takes ten times as long to draw one as this takes to
//! test it, and shades a whole block of pixels even for one that covers a single sample.

use glam::{DMat4, DVec4};

use super::draw_call::DrawCall;
use super::surface::{State, Viewpoint};
use crate::geometry::visibility::{self, ScreenMesh};
use crate::gl::{Blend, Depth, Driver};
use crate::parallel;
use crate::shader::Kind;

/// With fewer triangles than this, or than one for so many cells, there is too little to save.
const FEW_TRIANGLES: usize = 4096;
const CELLS_FOR_A_TRIANGLE: usize = 64;
/// A torus's backs are culled anyway, and it hides little else.
const FEW_OF_A_SOLID: usize = 65_536;

/// For each viewpoint and each call, the triangles to draw in place of all of them.
pub struct Culled(Vec<Vec<Option<Vec<[u32; 3]>>>>);

impl Culled {
    pub fn new(driver: &Driver, calls: &[&DrawCall<'_>], viewpoints: &[Viewpoint], state: State<'_>) -> Self {
        let keeps_nearest =
            state.blend == Blend::Replace && matches!(state.depth, Depth::Nearest | Depth::NearestUnclipped);
        if !keeps_nearest || !driver.is_llvmpipe() {
            return Self(Vec::new());
        }
        let of_viewpoint = |viewpoint: &Viewpoint| {
            let subjects: Vec<_> = calls.iter().map(|call| subject(call, viewpoint, state)).collect();
            (subjects, viewpoint.samples)
        };
        Self(parallel::map(viewpoints.iter().map(of_viewpoint), |(subjects, samples)| {
            let is_tested: Vec<bool> = subjects.iter().map(Option::is_some).collect();
            let subjects: Vec<ScreenMesh<'_>> = subjects.into_iter().flatten().collect();
            let triangles: usize = subjects.iter().map(|subject| subject.triangles.len()).sum();
            if triangles < FEW_TRIANGLES.max(samples.cells().element_product() as usize / CELLS_FOR_A_TRIANGLE) {
                return Vec::new();
            }
            let mut kept = visibility::visible_triangles(&subjects, samples).into_iter();
            is_tested.into_iter().map(|is_tested| if is_tested { kept.next() } else { None }).collect()
        }))
    }

    pub fn triangles(&self, viewpoint: usize, call: usize) -> Option<&[[u32; 3]]> {
        self.0.get(viewpoint)?.get(call)?.as_deref()
    }
}

/// None if a shader may move its vertices or write its depth.
fn subject<'a>(call: &DrawCall<'a>, viewpoint: &Viewpoint, state: State<'_>) -> Option<ScreenMesh<'a>> {
    let (item, triangles) = (call.item, call.triangles?);
    if item.material.has_own_shader() || item.mesh().is_strokes || item.is_solid && triangles.len() < FEW_OF_A_SOLID {
        return None;
    }
    let [zoom_x, zoom_y, shift_x, shift_y] = viewpoint.window.crop.as_dvec4().to_array();
    let crop = DMat4::from_cols(DVec4::X * zoom_x, DVec4::Y * zoom_y, DVec4::Z, DVec4::new(shift_x, shift_y, 0.0, 1.0));
    let faces = viewpoint.faces(item, state);
    let may_discard = item.has_holes() || item.is_blended() || state.kind == Kind::Caster && item.lets_light_through();
    Some(ScreenMesh {
        positions: &item.mesh().positions,
        triangles,
        transforms: [item.model_view.into(), viewpoint.projection, crop],
        front_winding: faces.cull_backs.then_some(if faces.mirrored { -1.0 } else { 1.0 }),
        is_opaque: !may_discard,
    })
}
