//! The skybox pass: fills what the objects left with the environment.

use glam::{DMat3, DVec3, Vec4Swizzles};

use super::lighting::Frame;
use super::resources::Resources;
use super::samples::Window;
use crate::Result;
use crate::gl::Program;
use crate::shader::{Define, Kind, Variant};

const UNIT: u32 = 2;

/// Lets a program read the environment, if there is one.
pub fn bind_environment(program: &Program, frame: &Frame<'_>) {
    if let Some(cube) = &frame.environment {
        let swap_y_and_z = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::Y);
        let to_cube = swap_y_and_z * frame.stage.view.from_world.matrix3.transpose();
        program.set_texture("u_environment", UNIT, cube);
        program.set("u_view_to_cube", &to_cube.as_mat3().to_cols_array());
    }
}

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, window: &Window) -> Result<()> {
    if !frame.stage.scene.tables.has_sky() {
        return Ok(());
    }
    let program = resources.use_program(frame.stage, Variant::new(Kind::Skybox).with(Define::Environment), None)?;
    bind_environment(&program, frame);
    let scale = frame.stage.view.sky_half.as_vec2() / window.crop.xy();
    let shift = -window.crop.zw() * scale;
    program.set("u_sky_rays", &[scale.x, scale.y, shift.x, shift.y]);
    resources.draw_screen();
    Ok(())
}
