//! Shader warm-up. llvmpipe compiles one program after another on one core, each when it is first drawn with. This goes
//! through the colour passes with nothing to draw, while the other cores have something else to do.

use super::order;
use crate::error::Result;
use crate::render::draw::{Band, DrawCall, Frame, Output, PixelType, Resources, ShadingInputs, tiles};
use crate::render::passes::{shadow_maps, ssao, traced_light};
use crate::stage::Stage;

/// Whether there are prepasses in GL, during which another process could get ahead. A traced picture needs none, since it
/// compiles while its rays are traced.
pub fn can_get_ahead(stage: &Stage) -> bool {
    !stage.is_traced() && (stage.shadow_maps.is_some() || stage.scene.tables.ssao.is_some())
}

/// Leaves the programs in Mesa's cache for another process. The textures that scenes are drawn into stay blank, so
/// `resources` is of no further use.
pub fn run(resources: &mut Resources, stage: &Stage, pixel_type: PixelType) -> Result<()> {
    let frame = Frame::upload(resources, stage, Output::picture(stage, pixel_type), |_, _, _| Ok(()))?;
    compile(resources, &frame)
}

/// The driver's code depends on the formats of every texture and target, so all of those are made as usual.
pub fn compile(resources: &mut Resources, frame: &Frame<'_>) -> Result<()> {
    let (draw_calls, shadow_catchers) = (degenerate(&frame.draw_calls)?, degenerate(&frame.shadow_catchers)?);
    let frame = Frame { draw_calls, shadow_catchers, ..frame.clone() };
    let inputs = ShadingInputs {
        shadow_atlas: shadow_maps::allocate(resources, &frame)?,
        traced_light: traced_light::allocate(resources, &frame)?,
        ambient_occlusion: ssao::allocate(resources, &frame)?,
        feedback: None,
    };
    let Some(&tile) = tiles::tiles(frame.area(), frame.pattern.scale, resources.gl.driver()).concat().first() else {
        return Ok(());
    };
    order::draw_band(resources, &frame, &inputs, Band { tile, first_row: 0, rows: 1 }).map(drop)
}

/// The same calls, each with one triangle that has no area.
fn degenerate<'a>(calls: &[DrawCall<'a>]) -> Result<Vec<DrawCall<'a>>> {
    let drawn = calls.iter().filter(|call| !call.renderable.mesh().triangles.is_empty());
    drawn.map(|call| call.with_triangles(&[[0; 3]])).collect()
}
