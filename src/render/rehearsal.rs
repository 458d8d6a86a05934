//! With a cold shader cache, most of a picture's time is llvmpipe compiling one program after another on one core. A
//! rehearsal goes through the last pass with nothing to draw, which leaves its programs in Mesa's cache for another process.

use super::frame::{Frame, Output};
use super::resources::Effort;
use super::tiles::Band;
use super::{PixelType, Renderer, lighting};
use crate::error::Result;
use crate::stage::Stage;

impl Renderer {
    /// Whether there is work before the last pass, during which a rehearsal could get ahead.
    pub(crate) fn gains_from_rehearsal(&self, stage: &Stage) -> bool {
        let has_earlier_passes =
            stage.shadows.sky.is_some() || stage.shadows.lights.is_some() || stage.scene.tables.ssao.is_some();
        has_earlier_passes && self.driver().is_llvmpipe()
    }

    /// `action` runs once, at the next program that Mesa's cache does not hold.
    pub(crate) fn on_cache_miss(&mut self, action: Option<Box<dyn FnOnce()>>) {
        self.resources.on_cache_miss = action;
    }

    /// The driver's code depends on the formats of every texture and target, so all of those are made as usual. It uses the
    /// renderer up, because the meshes that it keeps are empty.
    pub(crate) fn rehearse(mut self, stage: &Stage, pixel_type: PixelType) -> Result<()> {
        self.resources.effort = Effort::Nothing;
        let output = Output { pixel_type, luminance: false };
        let frame = Frame::new(&mut self, stage, output, stage.scene.tables.image.samples)?;
        self.resources.effort = Effort::CompileOnly;
        let band = Band::whole(self.tiles(&frame, frame.area())[0][0]);
        lighting::draw(&mut self, &frame, &frame.draws, band).map(drop)
    }
}
