//! How a pixel's samples are taken: by MSAA, or by supersampling at the same places.

use glam::Vec2;

use crate::geometry::visibility::{self, ROTATED_GRID};
use crate::gl::{Driver, TextureShape};
use crate::scene::Samples;
use crate::stage::Stage;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Centre,
    /// 4× MSAA.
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
        let samples = if stage.scene.tables.image.pass.is_measured() { Samples::One } else { samples };
        let coverage = match samples {
            Samples::One => Coverage::Centre,
            _ if driver.max_samples >= 4 && !stage.needs_supersampling() => Coverage::Multisampled,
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
