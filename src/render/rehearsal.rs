//! With a cold shader cache, most of a picture's time is llvmpipe compiling one program after another on one core. So a
//! second context goes through the last pass meanwhile, with nothing to draw, and leaves its programs in Mesa's cache.

use std::sync::Arc;
use std::sync::mpsc;

use super::frame::{Frame, Output};
use super::resources::{Effort, Resources};
use super::{PixelType, Renderer, lighting};
use crate::error::Result;
use crate::gl::{Gl, Preference};
use crate::parallel;
use crate::stage::{Assets, Stage};

impl Renderer {
    /// Runs `draw`. The rehearsal starts only once that has found a program missing from the cache.
    pub(super) fn with_rehearsal<T>(
        &mut self,
        stage: &Stage,
        pixel_type: PixelType,
        draw: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let has_earlier_passes =
            stage.shadows.sky.is_some() || stage.shadows.lights.is_some() || stage.scene.tables.ssao.is_some();
        if !(self.may_rehearse && has_earlier_passes && self.driver().is_llvmpipe() && parallel::cores() > 1) {
            return draw(self);
        }
        let (cache_missed, signal) = mpsc::channel();
        let (assets, tile_size) = (self.assets.clone(), self.tile_size);
        self.resources.on_cache_miss = Some(cache_missed);
        std::thread::scope(|scope| {
            // If it cannot start or fails, the picture only takes longer.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                signal.recv().ok().and_then(|()| rehearse(assets, tile_size, stage, pixel_type).ok())
            });
            // Also after a panic, or the other thread would wait for ever.
            let drawn = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| draw(self)));
            self.resources.on_cache_miss = None;
            drawn.unwrap_or_else(|cause| std::panic::resume_unwind(cause))
        })
    }
}

/// The driver's code depends on the formats of every texture and target, so all of those are made as usual.
fn rehearse(assets: Arc<Assets>, tile_size: u32, stage: &Stage, pixel_type: PixelType) -> Result<()> {
    let mut resources = Resources::new(Gl::open(Preference::Software)?)?;
    resources.effort = Effort::Nothing;
    let mut renderer = Renderer::over(resources, assets, tile_size);
    let output = Output { pixel_type, luminance: false };
    let frame = Frame::new(&mut renderer, stage, output, stage.scene.tables.image.samples)?;
    renderer.resources.effort = Effort::CompileOnly;
    let tile = renderer.tiles(&frame, frame.area())[0][0];
    lighting::draw(&mut renderer, &frame, &frame.draws, tile).map(drop)
}
