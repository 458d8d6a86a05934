//! All that the tiles of one picture share, and the passes that make it.

use std::rc::Rc;

use super::draw_call::DrawCall;
use super::samples::SamplePattern;
use super::{PixelType, Renderer, blur, gbuffer, ssao};
use crate::error::Result;
use crate::gl::{Framebuffer, Texture};
use crate::scene::{Image, Pass, Samples};
use crate::stage::Stage;

/// What the finished pixels are to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Output {
    pub pixel_type: PixelType,
    /// They go into a luminance texture.
    pub luminance: bool,
}

pub struct Frame<'a> {
    pub stage: &'a Stage,
    /// In the stage's order.
    pub draws: Vec<DrawCall<'a>>,
    pub environment: Option<Rc<Texture>>,
    pub occlusion: Option<Occlusion>,
    pub pattern: SamplePattern,
    pub output: Output,
}

/// SSAO's result. It covers the whole picture, so tiles cannot disagree at their joins.
pub struct Occlusion {
    pub grid: ssao::MapGrid,
    pub map: Rc<Framebuffer>,
}

impl<'a> Frame<'a> {
    pub fn new(renderer: &mut Renderer, stage: &'a Stage, output: Output, samples: Samples) -> Result<Self> {
        // Textures come first, because drawing a scene into one uses the framebuffers.
        let draws = stage.items.iter().map(|item| DrawCall::new(renderer, item)).collect::<Result<_>>()?;
        let environment = stage.environment.as_ref().map(|asset| renderer.cube(asset)).transpose()?;
        renderer.lap("upload");
        let pattern = SamplePattern::new(stage.scene.tables.image.pass, samples, renderer.driver());
        let mut frame = Self { stage, draws, environment, occlusion: None, pattern, output };
        frame.occlusion = frame.draw_occlusion(renderer)?;
        Ok(frame)
    }

    pub fn image(&self) -> &'a Image {
        &self.stage.scene.tables.image
    }

    fn draw_occlusion(&self, renderer: &mut Renderer) -> Result<Option<Occlusion>> {
        let stage = self.stage;
        let (Some(settings), Pass::Color | Pass::Ao) = (&stage.scene.tables.ssao, self.image().pass) else {
            return Ok(None);
        };
        let grid = ssao::MapGrid::new(stage, settings, renderer.driver().max_texture_size);
        let gbuffer = gbuffer::draw(&mut renderer.resources, self, &grid)?;
        renderer.lap("g-buffer");
        let map = ssao::draw(&mut renderer.resources, stage, settings, &grid, &gbuffer)?;
        renderer.lap("occlusion");
        blur::draw(&mut renderer.resources, stage, settings.blur.0, &grid, &gbuffer, &map)?;
        renderer.lap("blur");
        Ok(Some(Occlusion { grid, map }))
    }
}
