//! Four samples only where they matter. A CPU driver pays for multisampling in every pixel, so a lone
//! torus is drawn with one sample, and the triangles along its silhouette are then drawn at each of the four.
//! Every driver does the same, because multisampling shades the inner edges a little differently.

mod known;
mod silhouette;

use glam::DMat4;
use silhouette::Silhouette;

use super::draw_call::DrawCall;
use super::frame::{Frame, Output};
use super::samples::{ROTATED_GRID, Window};
use super::surface::{self, State, Viewpoint};
use super::tiles::Band;
use super::{PixelType, Renderer, resolve};
use crate::error::Result;
use crate::gl::Framebuffer;
use crate::scene::{Pass, Samples};
use crate::shader::Kind;
use crate::stage::Stage;

/// When more of the triangles than this are on the silhouette, multisampling them all is quicker.
const MOST_BORDER: f32 = 0.35;

pub struct LoneTorus<'a> {
    silhouette: Silhouette,
    fronts: [DrawCall<'a>; 1],
    border: DrawCall<'a>,
}

/// A pixel on the silhouette, with the sum of its premultiplied samples.
struct EdgePixel {
    x: u32,
    y: u32,
    sum: [u32; 4],
}

impl<'a> LoneTorus<'a> {
    /// The shortcut with its frame of one sample, if it is both right and quicker for this picture.
    pub fn prepare(renderer: &mut Renderer, stage: &'a Stage, output: Output) -> Result<Option<(Frame<'a>, Self)>> {
        let silhouette = if output.pixel_type == PixelType::Integers { find_silhouette(stage) } else { None };
        renderer.timings.lap("silhouette");
        let Some(silhouette) = silhouette else { return Ok(None) };
        let frame = Frame::new(renderer, stage, output, Samples::One)?;
        let fronts = [frame.draws[0].with_triangles(&silhouette.fronts)?];
        let border = frame.draws[0].with_triangles(&silhouette.border)?;
        Ok(Some((frame, Self { silhouette, fronts, border })))
    }

    /// What to draw in place of the frame's own calls.
    pub fn fronts(&self) -> &[DrawCall<'a>] {
        &self.fronts
    }

    /// Replaces the silhouette's pixels in a finished `band`, which `rows` holds as RGBA in rows of `row_pixels`.
    pub fn refine(
        &self,
        renderer: &mut Renderer,
        frame: &Frame<'_>,
        target: &Framebuffer,
        band: Band,
        rows: &mut [u8],
        row_pixels: u32,
    ) -> Result<()> {
        let area = band.area();
        let mut pixels = Vec::new();
        self.silhouette.any_pixel(area.x..area.x + area.width, area.y..area.y + area.height, |x, y| {
            pixels.push(EdgePixel { x: x - area.x, y: y - area.y, sum: [0; 4] });
            false
        });
        if pixels.is_empty() {
            return Ok(());
        }
        let drawn = &mut renderer.scratch;
        drawn.resize(4 * (area.width * area.height) as usize, 0);
        for offset in ROTATED_GRID {
            let window = Window::of_band(frame.image().size.0, band, 1, offset);
            let viewpoint = Viewpoint::camera(frame, window, frame.pattern.of_one_draw(band.tile.size()));
            let state = State::opaque(Kind::Surface(Pass::Color));
            target.clear(&[resolve::clear_color(frame)]);
            surface::draw(&mut renderer.resources, frame, [&self.border], &[viewpoint], state)?;
            target.read(area.size(), area.width, drawn);
            for EdgePixel { x, y, sum } in &mut pixels {
                let [r, g, b, a] = drawn.as_chunks::<4>().0[(*y * area.width + *x) as usize].map(u32::from);
                *sum = [sum[0] + r * a, sum[1] + g * a, sum[2] + b * a, sum[3] + a];
            }
        }
        for EdgePixel { x, y, sum: [r, g, b, a] } in pixels {
            let mean = |sum: u32| (sum + a / 2) / a.max(1);
            let alpha = (a + 2) / ROTATED_GRID.len() as u32;
            rows.as_chunks_mut().0[(y * row_pixels + x) as usize] = [mean(r), mean(g), mean(b), alpha].map(|c| c as u8);
        }
        renderer.timings.lap("edges");
        Ok(())
    }
}

fn find_silhouette(stage: &Stage) -> Option<Silhouette> {
    let torus = known::lone_torus(stage)?;
    let item = &stage.items[0];
    let segments = [torus.major_segments.0, torus.minor_segments.0];
    let to_clip = (stage.view.projection() * DMat4::from(item.model_view)).as_mat4();
    let found = Silhouette::find(item.mesh(), segments, to_clip, item.is_mirrored(), stage.scene.tables.image.size.0)?;
    let is_quicker = found.border.len() as f32 <= MOST_BORDER * found.fronts.len() as f32;
    is_quicker.then_some(found)
}
