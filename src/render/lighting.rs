//! The lighting pass: draws the objects of one band. Opaque ones come first, then the sky, then those that blend.

use std::rc::Rc;

use super::draw_call::DrawCall;
use super::frame::Frame;
use super::layers::{self, Canvas};
use super::resources::{Resources, Target};
use super::samples::Window;
use super::surface::{self, State, Viewpoint};
use super::tiles::Band;
use super::{Renderer, resolve, skybox};
use crate::error::Result;
use crate::gl::{Blend, Depth, Framebuffer};
use crate::scene::Pass;
use crate::shader::Kind;

pub fn framebuffer(resources: &mut Resources, frame: &Frame<'_>, size: [u32; 2]) -> Result<Rc<Framebuffer>> {
    let formats = resolve::sample_format(frame);
    resources.framebuffer(Target { name: "samples", shape: frame.pattern.shape(), formats, depth: true }, size)
}

/// Leaves the finished band at the bottom-left of the framebuffer that it returns, which is bound.
pub fn draw(renderer: &mut Renderer, frame: &Frame<'_>, calls: &[DrawCall<'_>], band: Band) -> Result<Rc<Framebuffer>> {
    let (image, pattern) = (frame.image(), frame.pattern);
    let kind = match image.pass {
        _ if frame.stage.scene.tables.canvas.is_some() => Kind::Canvas,
        // Depth is worked out from the position.
        Pass::Depth => Kind::Surface(Pass::Position),
        pass => Kind::Surface(pass),
    };
    let tile_size = band.tile.size().map(|side| side * pattern.scale);
    let samples = framebuffer(&mut renderer.resources, frame, band.size(pattern.scale))?;
    // The data passes record every surface as it is.
    let blends = |call: &&DrawCall<'_>| image.pass == Pass::Color && call.item.is_blended();
    let (blended, opaque): (Vec<_>, Vec<_>) = calls.iter().partition(blends);
    let (catchers, translucent): (Vec<_>, Vec<_>) = blended.into_iter().partition(|call| call.item.is_catcher);
    let behind = frame.behind_glass.as_ref().filter(|behind| behind.is_left_to_lighting);
    let is_late_glass = |call: &&DrawCall<'_>| behind.is_some() && call.item.material.is_glass();
    let (glass, opaque): (Vec<_>, Vec<_>) = opaque.into_iter().partition(is_late_glass);
    for (&offset, layer) in pattern.offsets().iter().zip(0..) {
        let window = Window::of_band(image.size.0, band, pattern.scale, offset);
        let resources = &mut renderer.resources;
        band.bind(&resources.gl, &samples, layer, pattern.scale);
        samples.clear(&[resolve::clear_color(frame)]);
        let viewpoint = Viewpoint::camera(frame, window, pattern.of_one_draw(tile_size));
        surface::draw(resources, frame, opaque.iter().copied(), &[viewpoint], State::opaque(kind))?;
        if let Some(behind) = behind {
            behind.fill(resources, frame, &samples, band.area())?;
            band.bind(&resources.gl, &samples, layer, pattern.scale);
            surface::draw(resources, frame, glass.iter().copied(), &[viewpoint], State::opaque(kind))?;
        }
        skybox::draw(resources, frame, &window)?;
        let shadows_only = State { blend: Blend::Over, depth: Depth::InFront, ..State::opaque(Kind::Catcher) };
        surface::draw(resources, frame, catchers.iter().copied(), &[viewpoint], shadows_only)?;
        if !translucent.is_empty() {
            layers::draw(resources, frame, &translucent, &Canvas { samples: &samples, layer, band, viewpoint })?;
        }
    }
    renderer.lap("draw");
    let finished = resolve::draw(&mut renderer.resources, frame, samples, band.size(1))?;
    renderer.lap("resolve");
    Ok(finished)
}
