//! The lighting pass: draws the objects of one tile. With SSAO it reads the occlusion map; nothing else differs.

use std::rc::Rc;

use super::resolve::{self, Finish};
use super::resources::{Attachments, Resources, Slot};
use super::samples::{SamplePattern, Window};
use super::surface::{self, DrawCall};
use super::{Renderer, skybox, ssao};
use crate::Result;
use crate::geometry::Silhouette;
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
    /// Present when only the edges get more than one sample.
    pub silhouette: Option<Silhouette>,
    pub finish: Finish,
}

/// Leaves the finished tile at the bottom-left of the framebuffer that it returns, which is bound.
pub fn draw(renderer: &mut Renderer, frame: &Frame<'_>, tile: Rect) -> Result<Rc<Framebuffer>> {
    let (image, pattern) = (&frame.stage.scene.tables.image, frame.pattern);
    let area = Rect::sized(tile.size().map(|side| side * pattern.scale));
    let attachments = Attachments { shape: pattern.shape(), formats: resolve::sample_format(frame), depth: true };
    let samples = renderer.resources.framebuffer(Slot::Samples, attachments, area.size())?;
    let fronts = frame.silhouette.as_ref().map(|silhouette| &silhouette.fronts[..]);
    for (&offset, layer) in pattern.offsets().iter().zip(0..) {
        let window = Window::new(image.size.0, tile, pattern.scale, offset);
        samples.bind(layer, area);
        draw_objects(&mut renderer.resources, frame, &samples, &window, fronts)?;
        skybox::draw(&mut renderer.resources, frame, &window)?;
    }
    renderer.lap("draw");
    let finished = resolve::draw(&mut renderer.resources, frame, samples, tile.size())?;
    renderer.lap("resolve");
    Ok(finished)
}

/// Clears `target`, which is bound, and draws into it. `only` picks triangles of a picture's single item.
pub fn draw_objects(
    resources: &mut Resources,
    frame: &Frame<'_>,
    target: &Framebuffer,
    window: &Window,
    only: Option<&[[u32; 3]]>,
) -> Result<()> {
    // Depth is worked out from the position.
    let pass = frame.stage.scene.tables.image.pass;
    let kind = Kind::Surface(if pass == Pass::Depth { Pass::Position } else { pass });
    target.clear(&[resolve::clear_color(frame)]);
    frame.draws.iter().try_for_each(|call| surface::draw(resources, frame, call, kind, window, only))
}
