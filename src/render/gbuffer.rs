//! SSAO, pass 1: the G-buffer of view depth, normal and object.

use std::rc::Rc;

use glam::Vec2;

use super::lighting::Frame;
use super::resources::{Attachments, Resources, Slot};
use super::samples::Window;
use super::ssao::Grid;
use super::surface;
use crate::Result;
use crate::gl::{Framebuffer, Rect, Shape, TargetFormat};
use crate::shader::Kind;

/// The depth of the background: further than anything, yet finite when it is squared.
const NOTHING: f32 = 1e18;

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, grid: &Grid) -> Result<Rc<Framebuffer>> {
    let attachments =
        Attachments { shape: Shape::Flat, formats: &[TargetFormat::R32F, TargetFormat::Rgba16F], depth: true };
    let gbuffer = resources.framebuffer(Slot::GBuffer, attachments, grid.size)?;
    gbuffer.bind(0, Rect::sized(grid.size));
    gbuffer.clear(&[[NOTHING; 4], [0.0, 0.0, 1.0, 0.0]]);
    let mut window = Window::new(grid.size, Rect::sized(grid.size), 1, Vec2::ZERO);
    window.place[2] = grid.scale.y.recip();
    for call in frame.draws.iter().filter(|call| call.item.object > 0) {
        surface::draw(resources, frame, call, Kind::GBuffer, &window, None)?;
    }
    Ok(gbuffer)
}
