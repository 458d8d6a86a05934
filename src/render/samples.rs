//! How a pixel's samples are taken, and the window onto the picture that one draw covers.

use glam::{Vec2, Vec4};

use super::tiles::Band;
use crate::geometry::visibility;
use crate::gl::{Driver, Rect, TextureShape};
use crate::scene::{Pass, Samples};
use crate::stage::Stage;

/// The standard rotated grid of four samples, from the pixel's centre.
pub const ROTATED_GRID: [Vec2; 4] =
    [Vec2::new(-0.125, -0.375), Vec2::new(0.375, -0.125), Vec2::new(-0.375, 0.125), Vec2::new(0.125, 0.375)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Centre,
    /// Four samples at once, by the driver.
    Multisampled,
    /// The same four, drawn one after another into layers, where multisampling cannot be used.
    Jittered,
}

/// Sixteen samples are four in each of 2x2 framebuffer pixels.
#[derive(Clone, Copy)]
pub struct SamplePattern {
    pub coverage: Coverage,
    pub scale: u32,
}

impl SamplePattern {
    pub fn new(stage: &Stage, samples: Samples, driver: &Driver) -> Self {
        let pass = stage.scene.tables.image.pass;
        // Each sample has its own translucent layers.
        let is_layered = pass == Pass::Color && stage.has_translucent_items();
        // Multisampling would run a canvas's shader just once in each pixel.
        let is_canvas = stage.scene.tables.canvas.is_some();
        let samples = if pass.is_measured() { Samples::One } else { samples };
        let coverage = match samples {
            Samples::One => Coverage::Centre,
            _ if driver.max_samples >= 4 && !is_layered && !is_canvas => Coverage::Multisampled,
            _ => Coverage::Jittered,
        };
        Self { coverage, scale: if samples == Samples::Sixteen { 2 } else { 1 } }
    }

    /// Samples in one framebuffer pixel.
    pub fn count(self) -> u32 {
        if self.coverage == Coverage::Centre { 1 } else { 4 }
    }

    pub fn shape(self) -> TextureShape {
        if self.coverage == Coverage::Multisampled {
            TextureShape::Multisampled(4)
        } else {
            TextureShape::Layers(self.count())
        }
    }

    /// What one draw samples in a framebuffer of this size.
    pub fn of_one_draw(self, size: [u32; 2]) -> visibility::Samples {
        match self.coverage {
            Coverage::Multisampled => visibility::Samples::four_in_each_pixel(size, ROTATED_GRID),
            Coverage::Centre | Coverage::Jittered => visibility::Samples::at_centres(size),
        }
    }

    /// Where each draw samples.
    pub fn offsets(self) -> &'static [Vec2] {
        if self.coverage == Coverage::Jittered { &ROTATED_GRID } else { &[Vec2::ZERO] }
    }
}

/// The values of `u_tile`.
#[derive(Clone, Copy)]
pub struct Window {
    pub crop: Vec4,
    pub place: [f32; 3],
    pub to_centre: Vec2,
}

impl Window {
    /// That of the band's whole tile, in a framebuffer that begins at the band.
    pub fn of_band(picture: [u32; 2], band: Band, scale: u32, offset: Vec2) -> Self {
        let mut window = Self::new(picture, band.tile, scale, offset);
        window.place[1] = band.area().y as f32;
        window
    }

    /// `tile` of a `picture`, drawn at `scale` times its size and sampled `offset` from the pixels' centres.
    pub fn new(picture: [u32; 2], tile: Rect, scale: u32, offset: Vec2) -> Self {
        let pair = |x: u32, y: u32| glam::DVec2::new(x.into(), y.into());
        let (whole, size) = (pair(picture[0], picture[1]), pair(tile.width, tile.height));
        let corner = pair(tile.x, tile.y) + offset.as_dvec2() / f64::from(scale);
        let (zoom, shift) = ((whole / size).as_vec2(), ((whole - 2.0 * corner - size) / size).as_vec2());
        let place = [tile.x as f32, tile.y as f32, 1.0 / scale as f32];
        Self { crop: Vec4::new(zoom.x, zoom.y, shift.x, shift.y), place, to_centre: -offset }
    }
}
