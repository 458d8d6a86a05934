//! Four samples only where they matter. A CPU driver pays for multisampling in every pixel, so a lone
//! torus is drawn with one sample, and the triangles along its silhouette are then drawn at each of the four.
//! Every driver does the same, because multisampling shades the inner edges a little differently.

use glam::DMat4;

use super::lighting::{self, Frame};
use super::samples::{ROTATED_GRID, Window};
use super::{Numbers, Renderer};
use crate::Result;
use crate::geometry::Silhouette;
use crate::gl::{Framebuffer, Rect};
use crate::scene::{ColorSpace, Pass, Samples, Shading};
use crate::stage::Stage;

/// When more of the triangles than this are on the silhouette, multisampling them all is quicker.
const MOST_BORDER: f32 = 0.35;

/// The silhouette, if it is the picture's only edge and this way is the quicker one.
pub fn plan(stage: &Stage, numbers: Numbers) -> Option<Silhouette> {
    let (image, [item]) = (&stage.scene.tables.image, &stage.items[..]) else { return None };
    let mesh = &item.part().mesh;
    // Multisampling speckles a reflection, so a mirror is drawn this way whenever the far plane leaves it whole.
    let is_whole_mirror = item.material.reflectivity.0 > 0.0 && stage.is_before_far_plane;
    let applies = (image.samples, image.color_space, image.pass) == (Samples::Four, ColorSpace::Display, Pass::Color)
        && numbers == Numbers::Integers
        && !stage.scene.tables.has_sky()
        && item.fronts_only
        && item.material.shading != Shading::Flat
        && (stage.scene.tables.camera.far.is_none() || is_whole_mirror)
        && !mesh.twins.is_empty();
    let to_clip = (stage.view.projection() * DMat4::from(item.model_view)).as_mat4();
    let found = applies.then(|| Silhouette::find(mesh, to_clip, item.is_mirrored(), image.size.0))??;
    (found.border.len() as f32 <= MOST_BORDER * found.fronts.len() as f32).then_some(found)
}

/// Replaces the silhouette's pixels in a finished `tile`, which `rows` holds as RGBA in rows of `row_pixels`.
pub fn refine(
    renderer: &mut Renderer,
    frame: &Frame<'_>,
    target: &Framebuffer,
    tile: Rect,
    rows: &mut [u8],
    row_pixels: u32,
) -> Result<()> {
    let Some(silhouette) = &frame.silhouette else { return Ok(()) };
    let mut pixels: Vec<(u32, u32, [u32; 4])> = Vec::new();
    silhouette.any_pixel(tile.x..tile.x + tile.width, tile.y..tile.y + tile.height, |x, y| {
        pixels.push((x - tile.x, y - tile.y, [0; 4]));
        false
    });
    if pixels.is_empty() {
        return Ok(());
    }
    let drawn = &mut renderer.scratch;
    drawn.resize(4 * (tile.width * tile.height) as usize, 0);
    for offset in ROTATED_GRID {
        let window = Window::new(frame.stage.scene.tables.image.size.0, tile, 1, offset);
        lighting::draw_objects(&mut renderer.resources, frame, target, &window, Some(&silhouette.border))?;
        target.read(tile.size(), tile.width, drawn);
        for (x, y, sum) in &mut pixels {
            let [r, g, b, a] = drawn.as_chunks::<4>().0[(*y * tile.width + *x) as usize].map(u32::from);
            *sum = [sum[0] + r * a, sum[1] + g * a, sum[2] + b * a, sum[3] + a];
        }
    }
    for (x, y, [r, g, b, a]) in pixels {
        let mean = |sum: u32| (sum + a / 2) / a.max(1);
        let alpha = (a + 2) / ROTATED_GRID.len() as u32;
        rows.as_chunks_mut().0[(y * row_pixels + x) as usize] = [mean(r), mean(g), mean(b), alpha].map(|c| c as u8);
    }
    renderer.timings.lap("edges");
    Ok(())
}
