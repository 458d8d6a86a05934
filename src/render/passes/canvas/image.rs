//! The pass that draws the picture itself.

use super::inputs::PassRun;
use super::loop_limit;
use crate::error::Result;
use crate::gl::DrawState;
use crate::render::draw::{Frame, Resources, SampleLayer, ShadingInputs, uniforms, working_color};

pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    layer: &SampleLayer<'_>,
) -> Result<()> {
    let (Some(pass), Some(call)) = (frame.stage.canvas.last(), frame.canvas.last()) else { return Ok(()) };
    let buffers = inputs.feedback.as_ref().map_or(&[][..], |feedback| &feedback.buffers);
    let run = PassRun { pass, call, time: frame.stage.time, size: frame.image().size.0, buffers };
    let program = run.use_program(resources, frame)?;
    if layer.is_first() {
        loop_limit::check(resources, &run, &program, layer.framebuffer);
        layer.bind(&resources.gl);
        layer.framebuffer.clear(&[working_color::clear_color(frame)]);
    }
    uniforms::set_viewpoint(&program, &layer.viewpoint);
    call.mesh.draw(DrawState::default());
    Ok(())
}
