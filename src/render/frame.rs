//! All that the tiles of one picture share, and the passes that make it.

use std::rc::Rc;

use super::draw_call::DrawCall;
use super::glass::Behind;
use super::grid::{MapGrid, covered};
use super::samples::SamplePattern;
use super::sky_shadows::{self, SkyShadow};
use super::{PixelType, Renderer, blur, gbuffer, light_shadows, ssao};
use crate::error::Result;
use crate::gl::{Framebuffer, Rect, Texture};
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
    pub sky_atlas: Option<Rc<Texture>>,
    pub dfg_table: Option<Rc<Texture>>,
    pub light_atlas: Option<Rc<Framebuffer>>,
    pub sky_shadow: Option<SkyShadow>,
    pub occlusion: Option<Occlusion>,
    pub behind_glass: Option<Behind>,
    pub pattern: SamplePattern,
    pub output: Output,
}

/// SSAO's result.
pub struct Occlusion {
    pub grid: MapGrid,
    pub map: Rc<Framebuffer>,
}

impl<'a> Frame<'a> {
    pub fn new(renderer: &mut Renderer, stage: &'a Stage, output: Output, samples: Samples) -> Result<Self> {
        // Textures come first, because drawing a scene into one uses the framebuffers.
        let draws = stage.items.iter().map(|item| DrawCall::new(renderer, item)).collect::<Result<_>>()?;
        let lighting = &stage.lighting;
        let cube = lighting.environment.as_ref().and_then(|environment| environment.cube.as_ref());
        let environment = cube.map(|cube| renderer.cube(cube)).transpose()?;
        let sky_atlas = lighting.sky().map(|(_, sky)| renderer.table(&sky.atlas)).transpose()?;
        let dfg_table = lighting.lobe.as_ref().map(|table| renderer.table(table)).transpose()?;
        renderer.lap("upload");

        let pattern = SamplePattern::new(stage, samples, renderer.driver());
        let mut frame = Self {
            stage,
            draws,
            environment,
            sky_atlas,
            dfg_table,
            light_atlas: None,
            sky_shadow: None,
            occlusion: None,
            behind_glass: None,
            pattern,
            output,
        };
        if let Some(maps) = &stage.shadows.lights {
            frame.light_atlas = Some(light_shadows::draw(&mut renderer.resources, &frame, maps)?);
            renderer.lap("light maps");
        }
        if let Some(maps) = &stage.shadows.sky {
            frame.sky_shadow = Some(sky_shadows::draw(renderer, &frame, maps)?);
        }
        frame.occlusion = frame.draw_occlusion(renderer)?;
        if stage.has_glass() && frame.image().pass == Pass::Color {
            frame.behind_glass = Some(Behind::new(renderer, &frame)?);
            renderer.lap("behind glass");
        }
        Ok(frame)
    }

    pub fn image(&self) -> &'a Image {
        &self.stage.scene.tables.image
    }

    /// The pixels that need to be drawn.
    pub fn area(&self) -> Rect {
        covered(self.stage.cover, self.image().size.0, 1)
    }

    fn draw_occlusion(&self, renderer: &mut Renderer) -> Result<Option<Occlusion>> {
        let stage = self.stage;
        let (Some(settings), Pass::Color | Pass::Ao) = (&stage.scene.tables.ssao, self.image().pass) else {
            return Ok(None);
        };
        let grid = ssao::grid(stage, settings, renderer.driver().max_texture_size);
        let gbuffer = gbuffer::draw(&mut renderer.resources, self, &grid)?;
        renderer.lap("g-buffer");
        let map = ssao::draw(&mut renderer.resources, stage, settings, &grid, &gbuffer)?;
        renderer.lap("occlusion");
        blur::draw(&mut renderer.resources, stage, settings.blur.0, &grid, &gbuffer, &map)?;
        renderer.lap("blur");
        Ok(Some(Occlusion { grid, map }))
    }
}
