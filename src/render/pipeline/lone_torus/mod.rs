//! Edge supersampling for a lone torus. A CPU driver pays for MSAA in every pixel, so the torus is drawn with one sample,
//! and the triangles along its silhouette are then drawn again at each of the four. Every driver does the same, because
//! MSAA shades the inner edges a little differently.

mod known;
mod silhouette;

use glam::DMat4;
use silhouette::Silhouette;

use super::order;
use super::readback::{self, FinishedBand};
use crate::error::Result;
use crate::geometry::visibility::ROTATED_GRID;
use crate::picture::Sink;
use crate::render::draw::{
    DrawCall, Frame, Output, PassState, PixelType, Resources, SampleLayer, ShadingInputs, mesh_pass, working_color,
};
use crate::scene::{Pass, Samples};
use crate::shader::ShaderKind;
use crate::stage::Stage;
use crate::timings::Timings;

/// When a larger share of the triangles is on the silhouette, MSAA is quicker.
const MAX_BORDER_SHARE: f32 = 0.35;

pub struct LoneTorus(Silhouette);

/// A pixel on the silhouette, with the sum of its premultiplied samples.
struct EdgePixel {
    x: u32,
    y: u32,
    sum: [u32; 4],
}

impl LoneTorus {
    /// What its frame must be uploaded for.
    pub const OUTPUT: Output = Output { pixel_type: PixelType::Integers, samples: Samples::One, luminance: false };

    /// The shortcut, if it is both right and quicker for this picture.
    pub fn find(stage: &Stage, pixel_type: PixelType, timings: &mut Timings) -> Option<Self> {
        let silhouette = if pixel_type == PixelType::Integers { find_silhouette(stage) } else { None };
        timings.lap("silhouette");
        silhouette.map(Self)
    }

    pub fn draw(
        &self,
        resources: &mut Resources,
        mut frame: Frame<'_>,
        band_side: u32,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let inputs = order::draw_prepasses(resources, &frame, &mut |_, _| {}, |_| Ok(()))?;
        let border = frame.draw_calls[0].with_triangles(&self.0.border)?;
        frame.draw_calls[0] = frame.draw_calls[0].with_triangles(&self.0.fronts)?;
        let retouch = |resources: &mut Resources, band: FinishedBand<'_>| {
            self.supersample_edges(resources, &frame, &inputs, &border, band)
        };
        readback::stream(resources, &frame, &inputs, band_side, &retouch, sink)
    }

    /// Replaces the silhouette's pixels with the mean of four samples.
    fn supersample_edges(
        &self,
        resources: &mut Resources,
        frame: &Frame<'_>,
        inputs: &ShadingInputs,
        border: &DrawCall<'_>,
        finished: FinishedBand<'_>,
    ) -> Result<()> {
        let FinishedBand { band, framebuffer, pixels, row_pixels } = finished;
        let area = band.area();
        let mut edge = Vec::new();
        self.0.any_pixel(area.x..area.x + area.width, area.y..area.y + area.height, |x, y| {
            edge.push(EdgePixel { x: x - area.x, y: y - area.y, sum: [0; 4] });
            false
        });
        if edge.is_empty() {
            return Ok(());
        }
        let mut drawn = resources.spare_buffers.pop().unwrap_or_default();
        drawn.resize(4 * (area.width * area.height) as usize, 0);
        for offset in ROTATED_GRID {
            let viewpoint = SampleLayer::new(frame, framebuffer, band, 0, offset).viewpoint;
            let state = PassState::opaque(ShaderKind::Surface(Pass::Color));
            framebuffer.clear(&[working_color::clear_color(frame)]);
            mesh_pass::draw(resources, frame, inputs, &[border], &[viewpoint], state)?;
            framebuffer.read(area.size(), area.width, &mut drawn);
            for EdgePixel { x, y, sum } in &mut edge {
                let [r, g, b, a] = drawn.as_chunks::<4>().0[(*y * area.width + *x) as usize].map(u32::from);
                *sum = [sum[0] + r * a, sum[1] + g * a, sum[2] + b * a, sum[3] + a];
            }
        }
        for pixel in edge {
            pixels.as_chunks_mut().0[(pixel.y * row_pixels + pixel.x) as usize] = pixel.mean();
        }
        resources.spare_buffers.push(drawn);
        resources.timings.lap("edges");
        Ok(())
    }
}

impl EdgePixel {
    /// With straight alpha.
    fn mean(&self) -> [u8; 4] {
        let [r, g, b, a] = self.sum;
        let [r, g, b] = [r, g, b].map(|sum| (sum + a / 2) / a.max(1));
        [r, g, b, (a + 2) / ROTATED_GRID.len() as u32].map(|channel| channel as u8)
    }
}

fn find_silhouette(stage: &Stage) -> Option<Silhouette> {
    let torus = known::lone_torus(stage)?;
    let renderable = &stage.renderables[0];
    let segments = [torus.major_segments.0, torus.minor_segments.0];
    let to_clip = (stage.view.projection() * DMat4::from(renderable.model_view)).as_mat4();
    let size = stage.scene.tables.image.size.0;
    let found = Silhouette::find(renderable.mesh(), segments, to_clip, renderable.is_mirrored(), size)?;
    let is_quicker = found.border.len() as f32 <= MAX_BORDER_SHARE * found.fronts.len() as f32;
    is_quicker.then_some(found)
}
