//! Reads a picture back a band at a time, and only where there is something to draw.

use super::order;
use super::pixels::Converter;
use crate::error::Result;
use crate::gl::Framebuffer;
use crate::picture::Sink;
use crate::render::draw::{Band, Frame, Resources, ShadingInputs, tiles};

/// One band, drawn and read back.
pub struct FinishedBand<'a> {
    pub band: Band,
    /// It holds the band, and is bound.
    pub framebuffer: &'a Framebuffer,
    /// RGBA, starting at the band's first pixel, in rows of `row_pixels`.
    pub pixels: &'a mut [u8],
    pub row_pixels: u32,
}

/// Gives `sink` the picture's rows. Only one row of bands is ever in memory. `retouch` may change each band first.
pub fn stream(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    band_side: u32,
    retouch: &dyn Fn(&mut Resources, FinishedBand<'_>) -> Result<()>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let [width, height] = frame.image().size.0;
    let (area, scale) = (frame.area(), frame.pattern.scale);
    let converter = Converter::new(frame.stage, frame.output.pixel_type);
    let blank = converter.blank().repeat(width as usize);
    let mut row = blank.clone();
    let mut held = resources.spare_buffers.pop().unwrap_or_default();

    for _ in area.y + area.height..height {
        sink.row(&blank)?;
    }
    for bands in tiles::bands(tiles::tiles(area, scale, resources.gl.driver()), scale, band_side).into_iter().rev() {
        let mut row_bytes = 0;
        for band in bands {
            let framebuffer = order::draw_band(resources, frame, inputs, band)?;
            row_bytes = area.width as usize * framebuffer.pixel_bytes();
            held.resize(row_bytes * band.rows as usize, 0);
            let pixels = &mut held[(band.tile.x - area.x) as usize * framebuffer.pixel_bytes()..];
            framebuffer.read(band.size(1), area.width, pixels);
            resources.timings.lap("read back");
            retouch(resources, FinishedBand { band, framebuffer: &framebuffer, pixels, row_pixels: area.width })?;
            resources.gl.check("drawing")?;
        }
        for drawn in held.chunks(row_bytes).rev() {
            converter.convert(drawn, &mut row[area.x as usize * converter.layout.bytes()..]);
            sink.row(&row)?;
        }
        resources.timings.lap("encode");
    }
    resources.spare_buffers.push(held);
    (0..area.y).try_for_each(|_| sink.row(&blank))
}
