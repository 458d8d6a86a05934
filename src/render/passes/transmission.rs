//! Screen-space refraction: glass shows a picture of the other objects, from a smaller mip level the rougher it is.

use crate::error::Result;
use crate::gl::{Framebuffer, Rect, Sampling, TargetFormat, TextureShape};
use crate::render::draw::{
    Coverage, DrawCall, Frame, PassState, Resources, SampleLayer, ScreenGrid, ShadingInputs, TransmissionBuffer,
    Viewpoint, mesh_pass, tiles, working_color,
};
use crate::scene::Pass;
use crate::shader::{Define, Feature, Flag, ShaderKind, Variant};

const LONGEST_SIDE: u32 = 2048;
const COLOR: ShaderKind = ShaderKind::Surface(Pass::Color);

fn grid(frame: &Frame<'_>) -> ScreenGrid {
    ScreenGrid::new(frame.stage, 1, LONGEST_SIDE, 0)
}

/// The buffer with nothing in it, if the picture has glass.
pub fn allocate(resources: &mut Resources, frame: &Frame<'_>) -> Result<Option<TransmissionBuffer>> {
    if !frame.stage.has_transmission() {
        return Ok(None);
    }
    let longest_side = tiles::tile_side(resources.gl.driver()).min(LONGEST_SIDE);
    let is_one_tile = frame.image().size.0.iter().all(|&side| side <= longest_side);
    let is_one_draw = frame.pattern.scale == 1 && frame.pattern.coverage != Coverage::Jittered;
    // Not a kept framebuffer, which may be larger, and would then have other mip levels.
    let picture =
        Framebuffer::new(&resources.gl, TextureShape::Flat, &[TargetFormat::Rgba32F], false, grid(frame).size)?;
    let is_copied_from_opaque_pass = is_one_tile && is_one_draw && !frame.stage.has_translucent_surfaces();
    Ok(Some(TransmissionBuffer { picture, is_copied_from_opaque_pass }))
}

/// Draws the buffer, unless it can be copied from the opaque pass.
pub fn draw_buffer(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
) -> Result<Option<TransmissionBuffer>> {
    let Some(buffer) = allocate(resources, frame)? else { return Ok(None) };
    if !buffer.is_copied_from_opaque_pass {
        let grid = grid(frame);
        // This is the opaque pass's framebuffer, so that the driver can use the same code for both.
        let samples = working_color::sample_framebuffer(resources, frame, grid.size)?;
        samples.bind(0, Rect::sized(grid.size));
        samples.clear(&[[0.0; 4]]);
        let viewpoints = [Viewpoint::camera(frame, grid.tile_transform(), frame.pattern.of_one_draw(grid.size))];
        let others = frame.draw_calls.iter().filter(|call| !is_glass(call));
        let (translucent, opaque): (Vec<_>, Vec<_>) = others.partition(|call| call.renderable.is_translucent);
        mesh_pass::draw(resources, frame, inputs, &opaque, &viewpoints, PassState::opaque(COLOR))?;
        // Decals and leaves, in the order that they come.
        mesh_pass::draw(resources, frame, inputs, &translucent, &viewpoints, PassState::alpha_blended(COLOR))?;
        fill(resources, frame, &buffer, &samples, Rect::sized(grid.size))?;
    }
    resources.lap("behind glass");
    Ok(Some(buffer))
}

/// Where the buffer is copied from the opaque pass: copies it, and then draws the glass that that pass left out.
pub fn draw_glass(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    layer: &SampleLayer<'_>,
) -> Result<()> {
    let Some(buffer) = inputs.transmission.as_ref().filter(|buffer| buffer.is_copied_from_opaque_pass) else {
        return Ok(());
    };
    fill(resources, frame, buffer, layer.framebuffer, layer.band.area())?;
    layer.bind(&resources.gl);
    let glass: Vec<&DrawCall<'_>> = frame.draw_calls.iter().filter(|call| is_glass(call)).collect();
    mesh_pass::draw(resources, frame, inputs, &glass, &[layer.viewpoint], PassState::opaque(COLOR))
}

fn is_glass(call: &DrawCall<'_>) -> bool {
    call.renderable.material.is_glass()
}

/// `samples` holds `area` of the picture, outside which there is nothing.
fn fill(
    resources: &mut Resources,
    frame: &Frame<'_>,
    buffer: &TransmissionBuffer,
    samples: &Framebuffer,
    area: Rect,
) -> Result<()> {
    let is_multisampled = frame.pattern.coverage == Coverage::Multisampled;
    let variant = Variant::new(ShaderKind::Resolve)
        .with(Feature::Shifted)
        .with(Define::Scale(1))
        .with(Define::Samples(if is_multisampled { 4 } else { 1 }))
        .with_if(is_multisampled, Flag::Multisampled);
    buffer.picture.bind(0, area);
    buffer.picture.clear(&[[0.0; 4]]);
    let program = resources.use_program(frame.stage, variant, None)?;
    program.set_texture("u_samples", &samples.colors[0]);
    program.set("u_background", &[0.0; 4]);
    program.set("tr_shift", &[area.x as f32, area.y as f32]);
    resources.draw_screen();
    generate_mipmaps(buffer);
    Ok(())
}

pub fn generate_mipmaps(buffer: &TransmissionBuffer) {
    buffer.picture.colors[0].set_sampling(Sampling::TRILINEAR, None);
}
