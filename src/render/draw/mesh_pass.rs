//! Draws these meshes, from these viewpoints, with this state. Every pass that draws objects goes through here.

use std::rc::Rc;

use super::culling::VisibleTriangles;
use super::draw_call::DrawCall;
use super::frame::Frame;
use super::resources::Resources;
use super::shading_inputs::ShadingInputs;
use super::uniforms;
use super::user_uniforms::{self, UniformTable};
use super::variant::{self, Choice};
use super::viewpoint::{PassState, Viewpoint};
use crate::error::Result;
use crate::gl::{DrawState, Program};
use crate::scene::Pass;
use crate::shader::ShaderKind;

/// Draws `calls`, in their order, from each viewpoint into the bound framebuffer.
pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    calls: &[&DrawCall<'_>],
    viewpoints: &[Viewpoint],
    state: PassState<'_>,
) -> Result<()> {
    let visible = VisibleTriangles::new(resources.gl.driver(), frame, calls, viewpoints, state);
    for (call_number, call) in calls.iter().enumerate() {
        let program = use_program(resources, frame, inputs, call, state)?;
        for (viewpoint_number, viewpoint) in viewpoints.iter().enumerate() {
            uniforms::set_viewpoint(&program, viewpoint);
            if let Some(tile) = viewpoint.atlas_tile {
                resources.gl.set_viewport(tile);
            }
            let fixed = DrawState { blend: state.blend, depth: state.depth, faces: viewpoint.faces(call.renderable) };
            match visible.get(viewpoint_number, call_number) {
                Some(triangles) => draw_in_batches(resources, call, triangles, fixed)?,
                None => call.mesh.draw(fixed),
            }
        }
    }
    Ok(())
}

/// llvmpipe sets up triangles on this thread, and its own threads shade them only after a flush. So they get a batch
/// while the next is set up.
fn draw_in_batches(resources: &Resources, call: &DrawCall<'_>, triangles: &[[u32; 3]], state: DrawState) -> Result<()> {
    const BATCH: usize = 8192;
    for batch in triangles.chunks(BATCH) {
        call.mesh.with_triangles(batch)?.draw(state);
        if batch.len() == BATCH {
            resources.gl.flush();
        }
    }
    Ok(())
}

/// Binds the call's program, with all its uniforms but the viewpoint's.
fn use_program(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    call: &DrawCall<'_>,
    state: PassState<'_>,
) -> Result<Rc<Program>> {
    let Choice { variant, dropped_maps } =
        variant::choose(frame, inputs, call.renderable, state, resources.gl.driver());
    for slot in dropped_maps {
        let (name, limit) = (slot.name(), resources.gl.driver().max_samplers);
        resources.warnings.insert(format!(
            "a material's {name} is left out, because this driver has only {limit} samplers; try `--device software`"
        ));
    }
    let program = resources.use_program(frame.stage, variant, Some(call.renderable))?;
    uniforms::set_surface(&program, frame, call);
    inputs.set_occlusion_uniforms(&program);
    if variant::is_lit(call.renderable, state.kind) {
        uniforms::set_lighting(&program, frame);
        inputs.set_lighting_uniforms(&program, frame.stage);
    }
    if let Some((_, set_uniforms)) = state.extra {
        set_uniforms(&program);
    }
    let warnings = user_uniforms::set(&program, frame, call, &UniformTable::MATERIAL)?;
    // Other passes leave out most of the user's code, and its uniforms with it.
    if state.kind == ShaderKind::Surface(Pass::Color) {
        resources.warnings.extend(warnings);
    }
    Ok(program)
}
