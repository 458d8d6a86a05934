//! The lighting pass: draws the objects of one tile. With SSAO it reads the occlusion map; nothing else differs.

use std::rc::Rc;

use super::draw_call::DrawCall;
use super::frame::Frame;
use super::resources::Target;
use super::samples::Window;
use super::surface::{self, State, Viewpoint};
use super::{Renderer, resolve, skybox};
use crate::error::Result;
use crate::gl::{Framebuffer, Rect};
use crate::scene::Pass;
use crate::shader::Kind;

/// Leaves the finished tile at the bottom-left of the framebuffer that it returns, which is bound.
pub fn draw(renderer: &mut Renderer, frame: &Frame<'_>, calls: &[DrawCall<'_>], tile: Rect) -> Result<Rc<Framebuffer>> {
    let (image, pattern) = (frame.image(), frame.pattern);
    // Depth is worked out from the position.
    let kind = Kind::Surface(if image.pass == Pass::Depth { Pass::Position } else { image.pass });
    let area = Rect::sized(tile.size().map(|side| side * pattern.scale));
    let target =
        Target { name: "samples", shape: pattern.shape(), formats: resolve::sample_format(frame), depth: true };
    let samples = renderer.resources.framebuffer(target, area.size())?;
    for (&offset, layer) in pattern.offsets().iter().zip(0..) {
        let window = Window::new(image.size.0, tile, pattern.scale, offset);
        samples.bind(layer, area);
        samples.clear(&[resolve::clear_color(frame)]);
        surface::draw(&mut renderer.resources, frame, calls, &Viewpoint::camera(frame, window), State::opaque(kind))?;
        skybox::draw(&mut renderer.resources, frame, &window)?;
    }
    renderer.lap("draw");
    let finished = resolve::draw(&mut renderer.resources, frame, samples, tile.size())?;
    renderer.lap("resolve");
    Ok(finished)
}
