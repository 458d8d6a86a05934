//! Runs the passes over a picture, one tile at a time and only where there is something to draw.

use std::rc::Rc;

use super::lighting::Frame;
use super::pixels::Converter;
use super::resolve::Finish;
use super::samples::SamplePattern;
use super::{Numbers, Renderer, blur, edges, gbuffer, lighting, ssao};
use crate::Result;
use crate::geometry::Silhouette;
use crate::gl::{Rect, Texture};
use crate::picture::Sink;
use crate::scene::Pass;
use crate::stage::Stage;
use crate::texture::Storage;

/// The pixels that `cover` touches in a picture of `size`, with a margin. Its corner is even, like every
/// tile's, so that the 2x2 blocks that derivatives come from stay in place.
pub fn covered(cover: [f64; 4], size: [u32; 2], margin: u32) -> Rect {
    let [(x, width), (y, height)] = [0, 1].map(|axis| {
        let start = ((cover[axis] * f64::from(size[axis])) as u32).saturating_sub(margin) & !1;
        let end = (((cover[axis + 2] * f64::from(size[axis])).ceil() as u32) + margin).min(size[axis]);
        (start, end.max(start + 1) - start)
    });
    Rect { x, y, width, height }
}

impl Renderer {
    /// Gives `sink` the picture's rows. Only one band of tiles is ever in memory.
    pub(super) fn stream(&mut self, stage: &Stage, numbers: Numbers, sink: &mut dyn Sink) -> Result<()> {
        let size = stage.scene.tables.image.size.0;
        let silhouette = edges::plan(stage, numbers);
        self.timings.lap("silhouette");
        let frame = self.frame(stage, Finish { numbers, luminance: false }, silhouette)?;
        let area = covered(stage.cover, size, 1);
        let converter = Converter::new(stage, numbers);
        let (blank, pixel_bytes) = (converter.blank().repeat(size[0] as usize), converter.layout.bytes());
        let (mut row, mut band) = (blank.clone(), std::mem::take(&mut self.band));

        (area.y + area.height..size[1]).try_for_each(|_| sink.row(&blank))?;
        for tiles in self.tiles(&frame, area).into_iter().rev() {
            let mut row_bytes = 0;
            for tile in tiles {
                let finished = lighting::draw(self, &frame, tile)?;
                row_bytes = area.width as usize * finished.pixel_bytes();
                band.resize(row_bytes * tile.height as usize, 0);
                let rows = &mut band[(tile.x - area.x) as usize * finished.pixel_bytes()..];
                finished.read(tile.size(), area.width, rows);
                self.timings.lap("read back");
                edges::refine(self, &frame, &finished, tile, rows, area.width)?;
                self.resources.gl.check("drawing")?;
            }
            for drawn in band.chunks(row_bytes).rev() {
                converter.convert(drawn, &mut row[area.x as usize * pixel_bytes..]);
                sink.row(&row)?;
            }
            self.timings.lap("encode");
        }
        self.band = band;
        (0..area.y).try_for_each(|_| sink.row(&blank))
    }

    /// Draws a scene and copies it into a texture without its pixels leaving GL.
    pub(super) fn copy_into(
        &mut self,
        stage: &Stage,
        texture: &Texture,
        storage: Storage,
        level: u32,
        at: [u32; 2],
    ) -> Result<()> {
        let frame =
            self.frame(stage, Finish { numbers: Numbers::Integers, luminance: storage.is_luminance() }, None)?;
        for tile in self.tiles(&frame, Rect::sized(stage.scene.tables.image.size.0)).concat() {
            lighting::draw(self, &frame, tile).map_err(|error| error.within(&stage.scene.name))?;
            texture.copy_from_framebuffer(level, Rect { x: at[0] + tile.x, y: at[1] + tile.y, ..tile });
        }
        Ok(())
    }

    /// Bands of tiles over `area`, from the bottom up.
    fn tiles(&self, frame: &Frame<'_>, area: Rect) -> Vec<Vec<Rect>> {
        let side = ((self.tile_size / frame.pattern.scale) & !1).max(2);
        let steps = |start: u32, length: u32| {
            (0..length).step_by(side as usize).map(move |at| (start + at, side.min(length - at)))
        };
        let band = |(y, height)| steps(area.x, area.width).map(|(x, width)| Rect { x, y, width, height }).collect();
        steps(area.y, area.height).map(band).collect()
    }

    /// Does all that the tiles share. Textures come first, because drawing a scene into one uses the framebuffers.
    fn frame<'a>(&mut self, stage: &'a Stage, finish: Finish, silhouette: Option<Silhouette>) -> Result<Frame<'a>> {
        let tables = &stage.scene.tables;
        let draws = stage.items.iter().map(|item| self.draw_call(item)).collect::<Result<_>>()?;
        let environment: Option<Rc<Texture>> = stage.environment.as_ref().map(|asset| self.cube(asset)).transpose()?;
        self.lap("upload");
        let pattern = SamplePattern::new(&tables.image, self.driver(), silhouette.is_some());
        let mut frame = Frame { stage, draws, environment, occlusion: None, pattern, silhouette, finish };

        // The map covers the whole picture, so tiles cannot disagree at their joins.
        if let Some(settings) = tables.ssao.as_ref().filter(|_| matches!(tables.image.pass, Pass::Color | Pass::Ao)) {
            let grid = ssao::Grid::new(stage, settings, self.driver().max_texture_size);
            let gbuffer = gbuffer::draw(&mut self.resources, &frame, &grid)?;
            self.lap("g-buffer");
            let map = ssao::draw(&mut self.resources, stage, settings, &grid, &gbuffer)?;
            self.lap("occlusion");
            blur::draw(&mut self.resources, stage, settings.blur.0, &grid, &gbuffer, &map)?;
            self.lap("blur");
            frame.occlusion = Some((grid, map));
        }
        Ok(frame)
    }
}
