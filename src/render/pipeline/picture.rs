//! Draws a whole picture: into rows of pixels, or into a texture.

use super::lone_torus::LoneTorus;
use super::{order, readback, warm_up};
use crate::error::Result;
use crate::gl::Rect;
use crate::picture::Sink;
use crate::render::draw::{Band, Frame, Output, PixelType, Resources, TextureRegion, tiles};
use crate::render::passes::traced_light;
use crate::stage::Stage;

/// `band_side` is `--tile-size`.
pub fn draw(
    resources: &mut Resources,
    stage: &Stage,
    pixel_type: PixelType,
    band_side: u32,
    sink: &mut dyn Sink,
) -> Result<()> {
    if let Some(torus) = LoneTorus::find(stage, pixel_type, &mut resources.timings) {
        let frame = Frame::upload(resources, stage, LoneTorus::OUTPUT, render_to_texture)?;
        return torus.draw(resources, frame, band_side, sink);
    }
    let output = Output::picture(stage, pixel_type);
    let upload = |resources: &mut Resources| Frame::upload(resources, stage, output, render_to_texture);
    let frame = traced_light::prepare_beside(resources, stage, upload)?;
    // Later pictures mostly find their programs compiled.
    let compile =
        |resources: &mut Resources| if resources.has_drawn { Ok(()) } else { warm_up::compile(resources, &frame) };
    let inputs = order::draw_prepasses(resources, &frame, &mut |done, all| sink.progress(done, all), compile)?;
    readback::stream(resources, &frame, &inputs, band_side, &|_, _| Ok(()), sink)?;
    resources.feedback = inputs.feedback;
    Ok(())
}

fn render_to_texture(resources: &mut Resources, stage: &Stage, region: &TextureRegion<'_>) -> Result<()> {
    let output = Output { luminance: region.storage.is_luminance(), ..Output::picture(stage, PixelType::Integers) };
    let frame = Frame::upload(resources, stage, output, render_to_texture)?;
    let inputs = order::draw_prepasses(resources, &frame, &mut |_, _| {}, |_| Ok(()))?;
    let whole = Rect::sized(frame.image().size.0);
    for tile in tiles::tiles(whole, frame.pattern.scale, resources.gl.driver()).concat() {
        order::draw_band(resources, &frame, &inputs, Band::whole(tile))
            .map_err(|error| error.within(&stage.scene.name))?;
        let [x, y] = region.corner;
        region.texture.copy_from_framebuffer(region.level, Rect { x: x + tile.x, y: y + tile.y, ..tile });
    }
    Ok(())
}
