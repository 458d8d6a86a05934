//! Spares a software driver the triangles that cannot show. It takes ten times as long to draw one as this takes to
//! test it, and shades a whole block of pixels even for one that covers a single sample.

use std::collections::BTreeMap;

use glam::{DMat4, DVec4};

use super::draw_call::DrawCall;
use super::surface::{State, Viewpoint};
use crate::geometry::visibility::{self, Samples, Subject};
use crate::gl::{Blend, Depth, Driver};
use crate::parallel;
use crate::shader::Kind;

/// With fewer triangles than this, or than one for so many cells, there is too little to save.
const FEW_TRIANGLES: usize = 4096;
const CELLS_FOR_A_TRIANGLE: usize = 64;
/// A torus's backs are culled anyway, and it hides little else.
const FEW_OF_A_SOLID: usize = 65_536;

/// What is to be tested from each viewpoint.
pub struct Culling<'a>(Vec<Test<'a>>);

struct Test<'a> {
    viewpoint: usize,
    samples: Samples,
    /// The number of each subject's call.
    calls: Vec<usize>,
    subjects: Vec<Subject<'a>>,
}

/// By the numbers of a viewpoint and a call: the triangles to draw in place of all of them.
pub type Culled = BTreeMap<(usize, usize), Vec<[u32; 3]>>;

impl<'a> Culling<'a> {
    /// None if it would not pay.
    pub fn new(driver: &Driver, calls: &[&DrawCall<'a>], viewpoints: &[Viewpoint], state: State<'_>) -> Option<Self> {
        let keeps_nearest =
            state.blend == Blend::Replace && matches!(state.depth, Depth::Nearest | Depth::NearestUnclipped);
        if !keeps_nearest || !driver.is_llvmpipe() {
            return None;
        }
        let mut tests = Vec::new();
        for (number, viewpoint) in viewpoints.iter().enumerate() {
            let numbered = calls.iter().zip(0..).filter_map(|(call, at)| Some((at, subject(call, viewpoint, state)?)));
            let (calls, subjects): (Vec<usize>, Vec<Subject<'a>>) = numbered.unzip();
            let triangles: usize = subjects.iter().map(|subject| subject.triangles.len()).sum();
            let cells = viewpoint.samples.cells().element_product() as usize;
            if triangles >= FEW_TRIANGLES.max(cells / CELLS_FOR_A_TRIANGLE) {
                tests.push(Test { viewpoint: number, samples: viewpoint.samples, calls, subjects });
            }
        }
        (!tests.is_empty()).then_some(Self(tests))
    }

    pub fn run(self) -> Culled {
        let outcomes = parallel::map(self.0, |Test { viewpoint, samples, calls, subjects }| {
            calls.into_iter().map(move |call| (viewpoint, call)).zip(visibility::may_show(&subjects, samples))
        });
        outcomes.into_iter().flatten().collect()
    }
}

/// None if a shader may move its vertices or write its depth.
fn subject<'a>(call: &DrawCall<'a>, viewpoint: &Viewpoint, state: State<'_>) -> Option<Subject<'a>> {
    let (item, triangles) = (call.item, call.triangles?);
    if item.material.has_own_shader() || item.mesh().is_strokes || item.is_solid && triangles.len() < FEW_OF_A_SOLID {
        return None;
    }
    let [zoom_x, zoom_y, shift_x, shift_y] = viewpoint.window.crop.as_dvec4().to_array();
    let crop = DMat4::from_cols(DVec4::X * zoom_x, DVec4::Y * zoom_y, DVec4::Z, DVec4::new(shift_x, shift_y, 0.0, 1.0));
    let faces = viewpoint.faces(item, state);
    let may_discard = item.has_holes() || item.is_blended() || state.kind == Kind::Caster && item.lets_light_through();
    Some(Subject {
        positions: &item.mesh().positions,
        triangles,
        transforms: [item.model_view.into(), viewpoint.projection, crop],
        front_winding: faces.cull_backs.then_some(if faces.mirrored { -1.0 } else { 1.0 }),
        is_opaque: !may_discard,
    })
}
