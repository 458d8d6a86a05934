//! Where a pass looks from, what it writes, and where to.

use glam::{DMat4, Vec2};

use super::frame::Frame;
use super::screen_grid::ScreenGrid;
use super::tiles::{Band, TileTransform};
use crate::geometry::visibility::Samples;
use crate::gl::{Blend, DepthMode, Faces, Framebuffer, Gl, Program, Rect};
use crate::shader::{Feature, ShaderKind};
use crate::stage::Renderable;

/// Shaders always work in the camera's view space, so that the user's own give the same shape from anywhere.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    /// From that space to clip space.
    pub projection: DMat4,
    pub tile_transform: TileTransform,
    pub samples: Samples,
    /// For a shadow map: its tile of an atlas. The camera draws wherever the framebuffer was bound to.
    pub(super) atlas_tile: Option<Rect>,
    observer: Observer,
}

#[derive(Clone, Copy)]
enum Observer {
    Camera,
    /// It may be inside an object.
    Light,
    /// The shader lays the triangles out flat, each facing it.
    Capture,
}

impl Viewpoint {
    pub fn camera(frame: &Frame<'_>, tile_transform: TileTransform, samples: Samples) -> Self {
        let projection = frame.stage.view.projection();
        Self { projection, tile_transform, samples, atlas_tile: None, observer: Observer::Camera }
    }

    /// The camera, drawing into the whole of a screen-space buffer.
    pub fn camera_for_grid(frame: &Frame<'_>, grid: &ScreenGrid) -> Self {
        Self::camera(frame, grid.tile_transform(), Samples::at_centres(grid.size))
    }

    pub fn light(projection: DMat4, tile: Rect) -> Self {
        let (tile_transform, samples) = (TileTransform::whole(tile.size()), Samples::at_centres(tile.size()));
        Self { projection, tile_transform, samples, atlas_tile: Some(tile), observer: Observer::Light }
    }

    pub fn capture(projection: DMat4, size: [u32; 2]) -> Self {
        Self { observer: Observer::Capture, ..Self::light(projection, Rect::sized(size)) }
    }

    pub fn faces(&self, renderable: &Renderable) -> Faces {
        let cull_backs = match self.observer {
            Observer::Camera => renderable.culls_back_faces,
            Observer::Light => false,
            Observer::Capture => return Faces::default(),
        };
        Faces { cull_backs, mirrored: renderable.is_mirrored() }
    }
}

/// Sets the uniforms that one pass adds.
type SetUniforms<'a> = &'a dyn Fn(&Program);

/// What is written, and how.
#[derive(Clone, Copy)]
pub struct PassState<'a> {
    pub kind: ShaderKind,
    pub blend: Blend,
    pub depth: DepthMode,
    /// A feature that only this pass turns on.
    pub extra: Option<(Feature, SetUniforms<'a>)>,
}

impl PassState<'_> {
    pub fn opaque(kind: ShaderKind) -> Self {
        Self { kind, blend: Blend::Replace, depth: DepthMode::Write, extra: None }
    }

    pub fn alpha_blended(kind: ShaderKind) -> Self {
        Self { kind, blend: Blend::Over, depth: DepthMode::TestOnly, extra: None }
    }
}

/// What the colour passes draw into: the samples of one band. With supersampling it is one sample of each pixel.
pub struct SampleLayer<'a> {
    pub framebuffer: &'a Framebuffer,
    pub band: Band,
    pub viewpoint: Viewpoint,
    number: u32,
    scale: u32,
}

impl<'a> SampleLayer<'a> {
    /// Its samples lie `offset` from the pixels' centres.
    pub fn new(frame: &Frame<'_>, framebuffer: &'a Framebuffer, band: Band, number: u32, offset: Vec2) -> Self {
        let scale = frame.pattern.scale;
        let tile_transform = TileTransform::new(frame.image().size.0, band, scale, offset);
        let samples = frame.pattern.of_one_draw(band.tile.size().map(|side| side * scale));
        Self { framebuffer, band, viewpoint: Viewpoint::camera(frame, tile_transform, samples), number, scale }
    }

    /// Of its band's layers.
    pub fn is_first(&self) -> bool {
        self.number == 0
    }

    pub fn bind(&self, gl: &Gl) {
        self.band.bind(gl, self.framebuffer, self.number, self.scale);
    }
}
