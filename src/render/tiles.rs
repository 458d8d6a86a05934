//! Runs the passes over a picture, one tile at a time and only where there is something to draw.
//!
//! A driver clips, snaps and interpolates in the coordinates of its framebuffer, so a pixel depends on where its tile
//! begins and ends. The tiles are therefore always the same, and memory is saved by drawing a large one in bands of rows.
//! Each band has the whole tile's projection and viewport, which leaves only the rounding of the shifted rows.

use super::frame::{Frame, Output};
use super::lone_torus::LoneTorus;
use super::pixels::Converter;
use super::{PixelType, Renderer, TILE_SIZE, lighting};
use crate::error::Result;
use crate::gl::{Framebuffer, Gl, Rect, Texture};
use crate::picture::Sink;
use crate::stage::Stage;
use crate::texture::Storage;

/// A tile with no more pixels than this is never split. With four samples they take 40 MiB, which is little beside the
/// driver itself.
const LEAST_BAND_PIXELS: u32 = 1280 * 1024;
/// Bands begin at multiples of this, so that the blocks of pixels that a driver shades together stay in place.
const BLOCK_SIDE: u32 = 4;

/// The rows of a tile that are drawn at once.
#[derive(Clone, Copy)]
pub struct Band {
    /// In the picture.
    pub tile: Rect,
    /// From the tile's bottom.
    pub first_row: u32,
    pub rows: u32,
}

impl Band {
    pub fn whole(tile: Rect) -> Self {
        Self { tile, first_row: 0, rows: tile.height }
    }

    /// In the picture.
    pub fn area(self) -> Rect {
        Rect { y: self.tile.y + self.first_row, height: self.rows, ..self.tile }
    }

    /// That of its framebuffer, which has `scale` pixels along each of the picture's.
    pub fn size(self, scale: u32) -> [u32; 2] {
        [self.tile.width * scale, self.rows * scale]
    }

    /// Directs drawing to one layer of such a framebuffer.
    pub fn bind(self, gl: &Gl, framebuffer: &Framebuffer, layer: u32, scale: u32) {
        framebuffer.bind(layer, Rect::sized(self.size(scale)));
        gl.set_viewport_from_row(self.tile.size().map(|side| side * scale), self.first_row * scale);
    }
}

impl Renderer {
    /// Gives `sink` the picture's rows. Only one band of them is ever in memory.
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
        let mut held = std::mem::take(&mut self.band);

        for _ in area.y + area.height..height {
            sink.row(&blank)?;
        }
        for bands in self.bands(&frame, area).into_iter().rev() {
            let mut row_bytes = 0;
            for band in bands {
                let calls = lone_torus.as_ref().map_or(&frame.draws[..], LoneTorus::fronts);
                let finished = lighting::draw(self, &frame, calls, band)?;
                row_bytes = area.width as usize * finished.pixel_bytes();
                held.resize(row_bytes * band.rows as usize, 0);
                let rows = &mut held[(band.tile.x - area.x) as usize * finished.pixel_bytes()..];
                finished.read(band.size(1), area.width, rows);
                self.timings.lap("read back");
                if let Some(lone_torus) = &lone_torus {
                    lone_torus.refine(self, &frame, &finished, band, rows, area.width)?;
                }
                self.resources.gl.check("drawing")?;
            }
            for drawn in held.chunks(row_bytes).rev() {
                converter.convert(drawn, &mut row[area.x as usize * converter.layout.bytes()..]);
                sink.row(&row)?;
            }
            self.timings.lap("encode");
        }
        self.band = held;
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
            lighting::draw(self, &frame, &frame.draws, Band::whole(tile))
                .map_err(|error| error.within(&stage.scene.name))?;
            texture.copy_from_framebuffer(level, Rect { x: at[0] + tile.x, y: at[1] + tile.y, ..tile });
        }
        Ok(())
    }

    /// In pixels of the framebuffer.
    pub(super) fn tile_side(&self) -> u32 {
        TILE_SIZE.min(self.driver().max_texture_size)
    }

    /// The bands over `area` from the bottom up, with those that lie side by side together.
    fn bands(&self, frame: &Frame<'_>, area: Rect) -> Vec<Vec<Band>> {
        let mut bands = Vec::new();
        for tiles in self.tiles(frame, area) {
            let (height, step) = (tiles[0].height, self.band_rows(frame, tiles[0]));
            for first_row in (0..height).step_by(step as usize) {
                let rows = step.min(height - first_row);
                bands.push(tiles.iter().map(|&tile| Band { tile, first_row, rows }).collect());
            }
        }
        bands
    }

    fn band_rows(&self, frame: &Frame<'_>, tile: Rect) -> u32 {
        // Glass may show any part of the tile.
        if frame.behind_glass.as_ref().is_some_and(|behind| behind.is_left_to_lighting) {
            return tile.height;
        }
        let pixels = tile.width * tile.height * frame.pattern.scale.pow(2);
        let count = pixels.div_ceil(self.tile_size.saturating_pow(2).max(LEAST_BAND_PIXELS));
        tile.height.div_ceil(count).next_multiple_of(BLOCK_SIDE)
    }

    /// Rows of tiles over `area`, from the bottom up.
    pub(super) fn tiles(&self, frame: &Frame<'_>, area: Rect) -> Vec<Vec<Rect>> {
        let side = ((self.tile_side() / frame.pattern.scale) & !1).max(2);
        let steps = |start: u32, length: u32| {
            (0..length).step_by(side as usize).map(move |at| (start + at, side.min(length - at)))
        };
        let row = |(y, height)| steps(area.x, area.width).map(|(x, width)| Rect { x, y, width, height }).collect();
        steps(area.y, area.height).map(row).collect()
    }
}
