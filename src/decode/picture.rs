//! Reads a whole picture file, with its metadata and all its frames or channels.

use std::io::Cursor;
use std::path::Path;

use super::{RasterData, exr, frames, still};
use crate::error::{Error, Result};
use crate::input;
use crate::picture::{Layout, Metadata, Picture};

impl Picture {
    /// Reads a PNG, APNG, GIF, EXR, HDR, JPEG, WebP, TGA or BMP file.
    ///
    /// The pixels of an animation are those of its first frame, but [`compare`](crate::compare) sees every frame.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let picture = input::guard(|| decode(&input::read_checked(path, super::check_head)?, path));
        picture.map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))
    }
}

fn decode(bytes: &[u8], path: &Path) -> Result<Picture, String> {
    if bytes.starts_with(exr::SIGNATURE) {
        return exr::decode(bytes);
    }
    if let Some(animation) = frames::decode(bytes)? {
        return Ok(Picture { metadata: Metadata::from_png(bytes), ..animation });
    }
    if let Some(picture) = decode_plain_png(bytes)? {
        return Ok(picture);
    }
    let raster = still::decode(bytes, path)?.upright();
    let (width, height) = (raster.width, raster.height);
    let big_endian = |channels: &[u16]| channels.iter().flat_map(|channel| channel.to_be_bytes()).collect();
    let (layout, data) = match &raster.samples {
        RasterData::Shorts(grey) if raster.channels == 1 => (Layout::Grey16, big_endian(grey)),
        _ => match raster.into_rgba() {
            RasterData::Bytes(bytes) => (Layout::Rgba8, bytes),
            RasterData::Shorts(shorts) => (Layout::Rgba16, big_endian(&shorts)),
            RasterData::Floats(floats) => (Layout::Float, bytemuck::cast_slice(&floats).to_vec()),
        },
    };
    Ok(Picture { metadata: Metadata::from_png(bytes), ..Picture::new(width, height, layout, data) })
}

/// The usual PNGs, read without conversion. Anything else, and any fault, is left to the general decoder.
fn decode_plain_png(bytes: &[u8]) -> Result<Option<Picture>, String> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let Ok(mut reader) = decoder.read_info() else { return Ok(None) };
    let (width, height) = reader.info().size();
    still::check_size(bytes, image::ImageFormat::Png, width, height)?;
    let layout = match reader.output_color_type() {
        (png::ColorType::Grayscale, png::BitDepth::Eight) => Layout::Grey8,
        (png::ColorType::Rgb, png::BitDepth::Eight) => Layout::Rgb8,
        (png::ColorType::Rgba, png::BitDepth::Eight) => Layout::Rgba8,
        _ => return Ok(None),
    };
    let mut data = super::zeros(width as usize * height as usize * layout.bytes())?;
    if reader.next_frame(&mut data).is_err() || reader.finish().is_err() {
        return Ok(None);
    }
    Ok(Some(Picture { metadata: Metadata::from_info(reader.info()), ..Picture::new(width, height, layout, data) }))
}
