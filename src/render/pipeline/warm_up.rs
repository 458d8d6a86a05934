//! Shader cache warm-up. With a cold cache, most of a picture's time is llvmpipe compiling one program after another on
//! one core. This goes through the colour passes with nothing to draw, which leaves their programs in Mesa's cache for
//! another process.

use super::order;
use crate::error::Result;
use crate::render::draw::{Band, Frame, Output, PixelType, Resources, ShadingInputs, tiles};
use crate::render::passes::{shadow_maps, ssao, traced_light};
use crate::stage::Stage;

/// Whether there are prepasses, during which a warm-up could get ahead.
pub fn can_get_ahead(stage: &Stage) -> bool {
    stage.is_traced() || stage.shadow_maps.is_some() || stage.scene.tables.ssao.is_some()
}

/// The driver's code depends on the formats of every texture and target, so all of those are made as usual. The textures
/// that scenes are drawn into stay blank, so `resources` is of no further use.
pub fn run(resources: &mut Resources, mut stage: Stage, pixel_type: PixelType) -> Result<()> {
    for renderable in stage.renderables.iter_mut().chain(&mut stage.shadow_catchers) {
        renderable.make_degenerate();
    }
    let frame = Frame::upload(resources, &stage, Output::picture(&stage, pixel_type), |_, _, _| Ok(()))?;
    let inputs = ShadingInputs {
        shadow_atlas: shadow_maps::allocate(resources, &frame)?,
        traced_light: traced_light::allocate(resources, &frame)?,
        ambient_occlusion: ssao::allocate(resources, &frame)?,
        feedback: None,
    };
    let tile = tiles::tiles(frame.area(), frame.pattern.scale, resources.gl.driver())[0][0];
    order::draw_band(resources, &frame, &inputs, Band::whole(tile)).map(drop)
}
