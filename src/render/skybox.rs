//! The skybox pass: fills what the objects left with the environment.

use glam::Vec4Swizzles;

use super::bind;
use super::frame::Frame;
use super::resources::Resources;
use super::samples::Window;
use crate::error::Result;
use crate::shader::{Define, Kind, Variant};

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, window: &Window) -> Result<()> {
    if !frame.stage.scene.tables.has_sky() {
        return Ok(());
    }
    let program = resources.use_program(frame.stage, Variant::new(Kind::Skybox).with(Define::Environment), None)?;
    bind::environment(&program, frame);
    let scale = frame.stage.view.sky_half.as_vec2() / window.crop.xy();
    let shift = -window.crop.zw() * scale;
    program.set("u_sky_rays", &[scale.x, scale.y, shift.x, shift.y]);
    resources.draw_screen();
    Ok(())
}
