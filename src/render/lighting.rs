//! The lighting pass: draws the objects of one tile. With SSAO it reads the occlusion map; nothing else differs.

use std::rc::Rc;

use super::resolve::{self, Finish};
use super::resources::{Attachments, Slot};
use super::samples::{SamplePattern, Window};
use super::surface::{self, DrawCall};
use super::{Renderer, skybox, ssao};
use crate::Result;
use crate::gl::{Framebuffer, Rect, Texture};
use crate::scene::Pass;
use crate::shader::Kind;
use crate::stage::Stage;

/// All that the tiles of one picture share.
pub struct Frame<'a> {
    pub stage: &'a Stage,
    pub draws: Vec<DrawCall<'a>>,
    pub environment: Option<Rc<Texture>>,
    pub occlusion: Option<(ssao::Grid, Rc<Framebuffer>)>,
    pub pattern: SamplePattern,
    pub finish: Finish,
}

/// Leaves the finished tile at the bottom-left of the framebuffer that it returns, which is bound.
pub fn draw(renderer: &mut Renderer, frame: &Frame<'_>, tile: Rect) -> Result<Rc<Framebuffer>> {
    let (image, pattern) = (&frame.stage.scene.tables.image, frame.pattern);
    let area = Rect::sized(tile.size().map(|side| side * pattern.scale));
    let attachments = Attachments { shape: pattern.shape(), formats: resolve::sample_format(frame), depth: true };
    let samples = renderer.resources.framebuffer(Slot::Samples, attachments, area.size())?;
    // Depth is worked out from the position.
    let kind = Kind::Surface(if image.pass == Pass::Depth { Pass::Position } else { image.pass });

    for (&offset, layer) in pattern.offsets().iter().zip(0..) {
        let window = Window::new(image.size.0, tile, pattern.scale, offset);
        samples.bind(layer, area);
        samples.clear(&[resolve::clear_color(frame)]);
        for call in &frame.draws {
            surface::draw(&mut renderer.resources, frame, call, kind, &window)?;
        }
        skybox::draw(&mut renderer.resources, frame, &window)?;
    }
    renderer.lap("draw");
    let finished = resolve::draw(&mut renderer.resources, frame, samples, tile.size())?;
    renderer.lap("resolve");
    Ok(finished)
}
