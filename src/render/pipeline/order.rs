//! The order of a frame.

use std::rc::Rc;

use crate::error::Result;
use crate::gl::Framebuffer;
use crate::render::draw::{Band, Frame, Resources, SampleLayer, ShadingInputs, working_color};
use crate::render::passes::{
    canvas, depth_peeling, opaque, resolve, shadow_catcher, shadow_maps, skybox, ssao, traced_light,
};

/// The passes that run once, over the whole picture. Each can use what those before it have made. `progress`
/// hears of a canvas's buffers, and `while_tracing` is work for GL while the CPU traces rays.
pub fn draw_prepasses(
    resources: &mut Resources,
    frame: &Frame<'_>,
    progress: &mut dyn FnMut(u32, u32),
    while_tracing: impl FnOnce(&mut Resources) -> Result<()>,
) -> Result<ShadingInputs> {
    let mut inputs =
        ShadingInputs { feedback: canvas::run_buffers(resources, frame, progress)?, ..ShadingInputs::default() };
    inputs.shadow_atlas = shadow_maps::draw(resources, frame, &inputs)?;
    inputs.traced_light = traced_light::draw(resources, frame, &inputs, while_tracing)?;
    inputs.ambient_occlusion = ssao::draw(resources, frame, &inputs)?;
    Ok(inputs)
}

/// The passes that colour the samples.
fn draw_scene(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    layer: &SampleLayer<'_>,
) -> Result<()> {
    opaque::draw(resources, frame, inputs, layer)?;
    skybox::draw(resources, frame, layer)?;
    shadow_catcher::draw(resources, frame, inputs, layer)?;
    depth_peeling::draw(resources, frame, inputs, layer)
}

/// Leaves the finished band at the bottom-left of the framebuffer that it returns, which is bound.
pub fn draw_band(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    band: Band,
) -> Result<Rc<Framebuffer>> {
    let samples = working_color::sample_framebuffer(resources, frame, band.size(frame.pattern.scale))?;
    for (&offset, number) in frame.pattern.offsets().iter().zip(0..) {
        let layer = SampleLayer::new(frame, &samples, band, number, offset);
        layer.bind(&resources.gl);
        samples.clear(&[working_color::clear_color(frame)]);
        if frame.canvas.is_empty() {
            draw_scene(resources, frame, inputs, &layer)?;
        } else {
            canvas::draw(resources, frame, inputs, &layer)?;
        }
    }
    resources.lap("draw");
    let finished = resolve::draw(resources, frame, samples, band)?;
    resources.lap("resolve");
    Ok(finished)
}
