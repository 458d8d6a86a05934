//! Runs the passes over a picture, one tile at a time and only where there is something to draw.

use super::frame::{Frame, Output};
use super::lone_torus::LoneTorus;
use super::pixels::Converter;
use super::{PixelType, Renderer, lighting};
use crate::error::Result;
use crate::gl::{Rect, Texture};
use crate::picture::Sink;
use crate::stage::Stage;
use crate::texture::Storage;

impl Renderer {
    /// Gives `sink` the picture's rows. Only one band of tiles is ever in memory.
    pub(super) fn stream(&mut self, stage: &Stage, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<()> {
        let image = &stage.scene.tables.image;
        let [width, height] = image.size.0;
        let output = Output { pixel_type, luminance: false };
        let (frame, lone_torus) = match LoneTorus::prepare(self, stage, output)? {
            Some((frame, lone_torus)) => (frame, Some(lone_torus)),
            None => (Frame::new(self, stage, output, image.samples)?, None),
        };
        let area = frame.area();
        let converter = Converter::new(stage, pixel_type);
        let blank = converter.blank().repeat(width as usize);
        let mut row = blank.clone();
        let mut band = std::mem::take(&mut self.band);

        for _ in area.y + area.height..height {
            sink.row(&blank)?;
        }
        for tiles in self.tiles(&frame, area).into_iter().rev() {
            let mut row_bytes = 0;
            for tile in tiles {
                let calls = lone_torus.as_ref().map_or(&frame.draws[..], LoneTorus::fronts);
                let finished = lighting::draw(self, &frame, calls, tile)?;
                row_bytes = area.width as usize * finished.pixel_bytes();
                band.resize(row_bytes * tile.height as usize, 0);
                let rows = &mut band[(tile.x - area.x) as usize * finished.pixel_bytes()..];
                finished.read(tile.size(), area.width, rows);
                self.timings.lap("read back");
                if let Some(lone_torus) = &lone_torus {
                    lone_torus.refine(self, &frame, &finished, tile, rows, area.width)?;
                }
                self.resources.gl.check("drawing")?;
            }
            for drawn in band.chunks(row_bytes).rev() {
                converter.convert(drawn, &mut row[area.x as usize * converter.layout.bytes()..]);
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
        let output = Output { pixel_type: PixelType::Integers, luminance: storage.is_luminance() };
        let frame = Frame::new(self, stage, output, stage.scene.tables.image.samples)?;
        for tile in self.tiles(&frame, Rect::sized(stage.scene.tables.image.size.0)).concat() {
            lighting::draw(self, &frame, &frame.draws, tile).map_err(|error| error.within(&stage.scene.name))?;
            texture.copy_from_framebuffer(level, Rect { x: at[0] + tile.x, y: at[1] + tile.y, ..tile });
        }
        Ok(())
    }

    /// Bands of tiles over `area`, from the bottom up.
    pub(super) fn tiles(&self, frame: &Frame<'_>, area: Rect) -> Vec<Vec<Rect>> {
        let side = ((self.tile_size / frame.pattern.scale) & !1).max(2);
        let steps = |start: u32, length: u32| {
            (0..length).step_by(side as usize).map(move |at| (start + at, side.min(length - at)))
        };
        let band = |(y, height)| steps(area.x, area.width).map(|(x, width)| Rect { x, y, width, height }).collect();
        steps(area.y, area.height).map(band).collect()
    }
}
