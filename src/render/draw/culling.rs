//! Software occlusion culling, which spares llvmpipe the triangles that cannot show. It takes ten times as long to draw
//! one as this takes to test it, and shades a whole block of pixels even for one that covers a single sample.

use glam::{DMat4, DVec4};

use super::draw_call::DrawCall;
use super::frame::Frame;
use super::variant;
use super::viewpoint::{PassState, Viewpoint};
use crate::geometry::visibility::{self, Samples, ScreenMesh};
use crate::gl::{Blend, DepthMode, Driver};
use crate::parallel;
use crate::shader::ShaderKind;

/// With fewer triangles than this, or than one for so many cells, there is too little to save.
const MIN_TRIANGLES: usize = 4096;
const CELLS_FOR_A_TRIANGLE: usize = 64;
/// A torus's backs are culled anyway, and it hides little else.
const MIN_WATERTIGHT_TRIANGLES: usize = 65_536;

/// For each viewpoint and each call, the triangles to draw in place of all of them.
pub struct VisibleTriangles(Vec<Vec<Option<Vec<[u32; 3]>>>>);

impl VisibleTriangles {
    pub fn new(
        driver: &Driver,
        frame: &Frame<'_>,
        calls: &[&DrawCall<'_>],
        viewpoints: &[Viewpoint],
        state: PassState<'_>,
    ) -> Self {
        let keeps_nearest =
            state.blend == Blend::Replace && matches!(state.depth, DepthMode::Write | DepthMode::WriteClamped);
        if !keeps_nearest || !driver.is_llvmpipe() {
            return Self(Vec::new());
        }
        // Such a pass always has a long shader.
        let is_costly = variant::takes_shortcuts(frame, state.kind);
        // GL objects must stay on this thread, so the other threads get only the meshes.
        let mut views = Vec::new();
        for viewpoint in viewpoints {
            let meshes: Vec<_> = calls.iter().map(|call| screen_mesh(call, viewpoint, state, is_costly)).collect();
            views.push((meshes, viewpoint.samples));
        }
        Self(parallel::map(views, |(meshes, samples)| cull(meshes, samples)))
    }

    pub fn get(&self, viewpoint: usize, call: usize) -> Option<&[[u32; 3]]> {
        self.0.get(viewpoint)?.get(call)?.as_deref()
    }
}

/// The visible triangles of each mesh that can be tested. It is empty if there is too little to save.
fn cull(meshes: Vec<Option<ScreenMesh<'_>>>, samples: Samples) -> Vec<Option<Vec<[u32; 3]>>> {
    let is_tested: Vec<bool> = meshes.iter().map(Option::is_some).collect();
    let meshes: Vec<ScreenMesh<'_>> = meshes.into_iter().flatten().collect();
    let triangles: usize = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    let are_few = triangles < MIN_TRIANGLES.max(samples.cells().element_product() as usize / CELLS_FOR_A_TRIANGLE);
    if are_few && !meshes.iter().any(|mesh| mesh.is_costly) {
        return Vec::new();
    }
    let mut visible = visibility::visible_triangles(&meshes, samples).into_iter();
    is_tested.into_iter().map(|is_tested| if is_tested { visible.next() } else { None }).collect()
}

/// None if a shader may move its vertices or write its depth.
fn screen_mesh<'a>(
    call: &DrawCall<'a>,
    viewpoint: &Viewpoint,
    state: PassState<'_>,
    is_costly: bool,
) -> Option<ScreenMesh<'a>> {
    let (renderable, triangles) = (call.renderable, call.triangles?);
    if renderable.material.has_own_shader()
        || renderable.mesh().is_strokes
        || renderable.is_watertight && triangles.len() < MIN_WATERTIGHT_TRIANGLES
    {
        return None;
    }
    let [zoom_x, zoom_y, shift_x, shift_y] = viewpoint.tile_transform.crop.as_dvec4().to_array();
    let crop = DMat4::from_cols(DVec4::X * zoom_x, DVec4::Y * zoom_y, DVec4::Z, DVec4::new(shift_x, shift_y, 0.0, 1.0));
    let faces = viewpoint.faces(renderable);
    let may_discard = renderable.may_discard()
        || renderable.is_translucent
        || state.kind == ShaderKind::ShadowCaster && renderable.transmits_light();
    Some(ScreenMesh {
        positions: &renderable.mesh().positions,
        triangles,
        transforms: [renderable.model_view.into(), viewpoint.projection, crop],
        front_winding: faces.cull_backs.then_some(if faces.mirrored { -1.0 } else { 1.0 }),
        is_opaque: !may_discard,
        is_costly,
    })
}
