//! What glass shows: a picture of the opaque objects alone, with smaller levels for rough glass.

use super::frame::Frame;
use super::grid::MapGrid;
use super::resources::Resources;
use super::surface::{self, State, Viewpoint};
use crate::error::Result;
use crate::gl::{Blend, Depth, Framebuffer, Program, Rect, Sampling, TargetFormat, TextureShape};
use crate::scene::{MagFilter, MinFilter, Pass, Wrap};
use crate::shader::Kind;

const LONGEST_SIDE: u32 = 2048;

/// Its alpha is coverage. It holds the whole picture, because a ray may bend out of its tile.
pub fn draw_behind(resources: &mut Resources, frame: &Frame<'_>) -> Result<Framebuffer> {
    let grid = MapGrid::new(frame.stage, 1, LONGEST_SIDE, 0);
    // Not a kept one, which may be larger, and would then have other levels.
    let behind = Framebuffer::new(&resources.gl, TextureShape::Flat, &[TargetFormat::Rgba32F], true, grid.size)?;
    behind.bind(0, Rect::sized(grid.size));
    behind.clear(&[[0.0; 4]]);
    let viewpoints = [Viewpoint::camera(frame, grid.window())];
    let others = frame.draws.iter().filter(|call| !call.item.material.is_glass() && !call.item.is_catcher);
    let (translucent, opaque): (Vec<_>, Vec<_>) = others.partition(|call| call.item.is_translucent());
    let state = State::opaque(Kind::Surface(Pass::Color));
    surface::draw(resources, frame, opaque, &viewpoints, state)?;
    // Decals and leaves, in the order that they come.
    surface::draw(
        resources,
        frame,
        translucent,
        &viewpoints,
        State { blend: Blend::Over, depth: Depth::InFront, ..state },
    )?;

    let (mag, min) = (MagFilter::Linear, MinFilter::LinearMipmapLinear);
    behind.colors[0].set_sampling(Sampling { wrap: [Wrap::Clamp; 2], mag, min, anisotropy: 1.0 }, None);
    Ok(behind)
}

pub fn bind(program: &Program, frame: &Frame<'_>) {
    if let Some(behind) = &frame.behind_glass {
        program.set_texture("tr_behind", &behind.colors[0]);
    }
}
