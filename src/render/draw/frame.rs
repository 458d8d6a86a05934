//! A stage with its meshes and textures in the driver: what every pass starts from.

use std::rc::Rc;

use super::draw_call::DrawCall;
use super::resources::Resources;
use super::sampling::SamplePattern;
use super::screen_grid::covered_pixels;
use super::upload::{RenderToTexture, Uploader};
use crate::error::Result;
use crate::gl::{Rect, Texture};
use crate::scene::{Image, Samples, Tables};
use crate::stage::{Renderable, Stage};

/// Whether a picture is for looking at, or keeps its true values.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum PixelType {
    Integers,
    Floats,
}

/// What the finished pixels are to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Output {
    pub pixel_type: PixelType,
    pub samples: Samples,
    /// They go into a luminance texture.
    pub luminance: bool,
}

impl Output {
    /// The picture that the scene asks for.
    pub fn picture(stage: &Stage, pixel_type: PixelType) -> Self {
        Self { pixel_type, samples: stage.scene.tables.image.samples, luminance: false }
    }
}

#[derive(Clone)]
pub struct Frame<'a> {
    pub stage: &'a Stage,
    /// The objects and the axes, in the stage's order.
    pub draw_calls: Vec<DrawCall<'a>>,
    pub shadow_catchers: Vec<DrawCall<'a>>,
    /// One for each of the stage's.
    pub canvas: Vec<DrawCall<'a>>,
    pub backdrop: Option<Rc<Texture>>,
    pub environment_cube: Option<Rc<Texture>>,
    pub ibl_atlas: Option<Rc<Texture>>,
    pub dfg_table: Option<Rc<Texture>>,
    pub pattern: SamplePattern,
    pub output: Output,
}

impl<'a> Frame<'a> {
    /// This must come before any pass, because drawing a scene into a texture uses the passes' framebuffers.
    pub fn upload(
        resources: &mut Resources,
        stage: &'a Stage,
        output: Output,
        render_to_texture: RenderToTexture,
    ) -> Result<Self> {
        let pattern = SamplePattern::new(stage, output.samples, resources.gl.driver());
        let uploader = &mut Uploader { resources, render_to_texture };
        let lighting = &stage.lighting;
        let cube = lighting.environment.as_ref().and_then(|environment| environment.cube.as_ref());
        let frame = Self {
            stage,
            draw_calls: draw_calls(uploader, &stage.renderables)?,
            shadow_catchers: draw_calls(uploader, &stage.shadow_catchers)?,
            canvas: stage.canvas.iter().map(|pass| DrawCall::new(uploader, &pass.renderable)).collect::<Result<_>>()?,
            backdrop: stage.backdrop.as_ref().map(|image| uploader.map(image)).transpose()?,
            environment_cube: cube.map(|cube| uploader.cube(cube)).transpose()?,
            ibl_atlas: lighting.ibl().map(|(_, ibl)| uploader.table(&ibl.atlas)).transpose()?,
            dfg_table: lighting.dfg_table.as_ref().map(|table| uploader.table(table)).transpose()?,
            pattern,
            output,
        };
        resources.lap("upload");
        Ok(frame)
    }

    pub fn tables(&self) -> &'a Tables {
        &self.stage.scene.tables
    }

    pub fn image(&self) -> &'a Image {
        &self.tables().image
    }

    /// The pixels that need to be drawn.
    pub fn area(&self) -> Rect {
        covered_pixels(self.stage.screen_bounds, self.image().size.0, 1)
    }

    pub fn shadow_casters(&self) -> Vec<&DrawCall<'a>> {
        self.draw_calls.iter().filter(|call| call.renderable.is_object()).collect()
    }

    /// In the order of their objects, since the later of two coplanar surfaces wins.
    pub fn shadow_receivers(&self) -> Vec<&DrawCall<'a>> {
        let mut receivers = self.shadow_casters();
        receivers.extend(&self.shadow_catchers);
        receivers.sort_by_key(|call| call.renderable.object);
        receivers
    }
}

fn draw_calls<'a>(uploader: &mut Uploader<'_>, renderables: &'a [Renderable]) -> Result<Vec<DrawCall<'a>>> {
    renderables.iter().map(|renderable| DrawCall::new(uploader, renderable)).collect()
}
