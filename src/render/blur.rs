//! SSAO, pass 3: blurs the occlusion map in place, across and then up, without crossing depth edges.

use super::grid::MapGrid;
use super::resources::{Resources, Target};
use super::ssao::{self, MAP};
use crate::error::Result;
use crate::gl::Framebuffer;
use crate::shader::{Define, Kind};
use crate::stage::Stage;

pub fn draw(
    resources: &mut Resources,
    stage: &Stage,
    window: u32,
    grid: &MapGrid,
    gbuffer: &Framebuffer,
    map: &Framebuffer,
) -> Result<()> {
    if window < 2 {
        return Ok(());
    }
    let between = resources.framebuffer(Target { name: "half-blurred occlusion", ..MAP }, grid.size)?;
    let program = resources.use_program(stage, grid.variant(Kind::Blur).with(Define::Window(window)), None)?;
    ssao::set_grid_uniforms(&program, grid);
    program.set_texture("u_surface", &gbuffer.colors[1]);
    for (from, to, step) in [(map, &*between, [1.0, 0.0]), (&between, map, [0.0, 1.0])] {
        to.bind(0, grid.area);
        program.set_texture("u_occlusion", &from.colors[0]);
        program.set("u_step", &step);
        resources.draw_screen();
    }
    Ok(())
}
