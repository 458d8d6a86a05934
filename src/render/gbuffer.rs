//! SSAO, pass 1: the G-buffer of view depth, normal and object.

use std::rc::Rc;

use super::frame::Frame;
use super::grid::MapGrid;
use super::resources::{Resources, Target};
use super::surface::{self, State, Viewpoint};
use crate::error::Result;
use crate::gl::{Framebuffer, Rect, TargetFormat, TextureShape};
use crate::shader::Kind;

/// The depth of the background: further than anything, yet finite when it is squared.
const NOTHING: f32 = 1e18;

const GBUFFER: Target = Target {
    name: "g-buffer",
    shape: TextureShape::Flat,
    formats: &[TargetFormat::R32F, TargetFormat::Rgba16F],
    depth: true,
};

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, grid: &MapGrid) -> Result<Rc<Framebuffer>> {
    let gbuffer = resources.framebuffer(GBUFFER, grid.size)?;
    gbuffer.bind(0, Rect::sized(grid.size));
    gbuffer.clear(&[[NOTHING; 4], [0.0, 0.0, 1.0, 0.0]]);
    let objects = frame.draws.iter().filter(|call| call.item.object > 0 && !call.item.material.is_translucent());
    surface::draw(resources, frame, objects, &[Viewpoint::camera_for_map(frame, grid)], State::opaque(Kind::GBuffer))?;
    Ok(gbuffer)
}
