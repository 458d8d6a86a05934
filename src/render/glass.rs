//! What glass shows: a picture of the other objects, with smaller levels for rough glass.

use super::frame::Frame;
use super::grid::MapGrid;
use super::resources::Resources;
use super::samples::Coverage;
use super::surface::{self, State, Viewpoint};
use super::{Renderer, lighting};
use crate::error::Result;
use crate::gl::{Blend, Depth, Framebuffer, Program, Rect, Sampling, TargetFormat, TextureShape};
use crate::scene::{MagFilter, MinFilter, Pass, Wrap};
use crate::shader::{Define, Feature, Kind, Variant};

const LONGEST_SIDE: u32 = 2048;

pub struct Behind {
    /// Its alpha is coverage. It holds the whole picture, because a ray may bend out of its tile.
    picture: Framebuffer,
    /// The lighting pass draws just what it needs, and fills it before going on to the glass.
    pub is_left_to_lighting: bool,
}

impl Behind {
    pub fn new(renderer: &mut Renderer, frame: &Frame<'_>) -> Result<Self> {
        let grid = MapGrid::new(frame.stage, 1, LONGEST_SIDE, 0);
        let is_one_tile = frame.image().size.0.iter().all(|&side| side <= renderer.tile_side().min(LONGEST_SIDE));
        let is_one_draw = frame.pattern.scale == 1 && frame.pattern.coverage != Coverage::Jittered;
        // Not a kept one, which may be larger, and would then have other levels.
        let formats = [TargetFormat::Rgba32F];
        let behind = Self {
            picture: Framebuffer::new(&renderer.resources.gl, TextureShape::Flat, &formats, false, grid.size)?,
            is_left_to_lighting: is_one_tile && is_one_draw && !frame.stage.has_translucent_items(),
        };
        if !behind.is_left_to_lighting {
            behind.draw(&mut renderer.resources, frame, &grid)?;
        }
        Ok(behind)
    }

    /// It uses the lighting pass's framebuffer, so that the driver can use the same code for both.
    fn draw(&self, resources: &mut Resources, frame: &Frame<'_>, grid: &MapGrid) -> Result<()> {
        let samples = lighting::framebuffer(resources, frame, grid.size)?;
        samples.bind(0, Rect::sized(grid.size));
        samples.clear(&[[0.0; 4]]);
        let viewpoints = [Viewpoint::camera(frame, grid.window(), frame.pattern.of_one_draw(grid.size))];
        let others = frame.draws.iter().filter(|call| !call.item.material.is_glass() && !call.item.is_catcher);
        let (translucent, opaque): (Vec<_>, Vec<_>) = others.partition(|call| call.item.is_translucent());
        let state = State::opaque(Kind::Surface(Pass::Color));
        surface::draw(resources, frame, opaque, &viewpoints, state)?;
        // Decals and leaves, in the order that they come.
        let blended = State { blend: Blend::Over, depth: Depth::InFront, ..state };
        surface::draw(resources, frame, translucent, &viewpoints, blended)?;
        self.fill(resources, frame, &samples, Rect::sized(grid.size))
    }

    /// `samples` holds `area` of the picture, outside which there is nothing.
    pub fn fill(&self, resources: &mut Resources, frame: &Frame<'_>, samples: &Framebuffer, area: Rect) -> Result<()> {
        let is_multisampled = frame.pattern.coverage == Coverage::Multisampled;
        let variant = Variant::new(Kind::Resolve)
            .with(Feature::Shifted)
            .with(Define::Scale(1))
            .with(Define::Samples(if is_multisampled { 4 } else { 1 }))
            .with_if(is_multisampled, Define::Multisampled);
        self.picture.bind(0, area);
        self.picture.clear(&[[0.0; 4]]);
        let program = resources.use_program(frame.stage, variant, None)?;
        program.set_texture("u_samples", &samples.colors[0]);
        program.set("u_background", &[0.0; 4]);
        program.set("tr_shift", &[area.x as f32, area.y as f32]);
        resources.draw_screen();
        let (mag, min) = (MagFilter::Linear, MinFilter::LinearMipmapLinear);
        self.picture.colors[0].set_sampling(Sampling { wrap: [Wrap::Clamp; 2], mag, min, anisotropy: 1.0 }, None);
        Ok(())
    }
}

pub fn bind(program: &Program, frame: &Frame<'_>) {
    if let Some(behind) = &frame.behind_glass {
        program.set_texture("tr_behind", &behind.picture.colors[0]);
    }
}
