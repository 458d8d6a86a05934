//! Reads a whole picture file, with its notes and all its frames or channels.

use std::io::Cursor;
use std::path::Path;

use image::DynamicImage;

use super::{exr, frames, still};
use crate::error::{Error, Result};
use crate::picture::{Layout, Notes, Picture};
use crate::{input, limits};

impl Picture {
    /// Reads a PNG, APNG, GIF, EXR, HDR, JPEG, WebP, TGA or BMP file.
    ///
    /// The pixels of an animation are those of its first frame, but [`compare`](crate::compare) sees every frame.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let picture = input::read_file(path).and_then(|bytes| input::guard(|| decode(&bytes, path)));
        picture.map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))
    }
}

fn decode(bytes: &[u8], path: &Path) -> Result<Picture, String> {
    if bytes.starts_with(exr::SIGNATURE) {
        return exr::decode(bytes);
    }
    if let Some(animation) = frames::decode(bytes)? {
        return Ok(Picture { notes: Notes::from_png(bytes), ..animation });
    }
    if let Some(picture) = decode_plain_png(bytes)? {
        return Ok(picture);
    }
    let image = still::decode(bytes, path)?;
    let (width, height) = (image.width(), image.height());
    let big_endian = |channels: &[u16]| channels.iter().flat_map(|channel| channel.to_be_bytes()).collect();
    let (layout, data) = match (image.color().bytes_per_pixel() / image.color().channel_count(), image) {
        (_, DynamicImage::ImageLuma16(grey)) => (Layout::Grey16, big_endian(&grey)),
        (1, image) => (Layout::Rgba8, image.into_rgba8().into_raw()),
        (2, image) => (Layout::Rgba16, big_endian(&image.into_rgba16())),
        (_, image) => (Layout::Float, bytemuck::cast_slice(&image.into_rgba32f()).to_vec()),
    };
    Ok(Picture { notes: Notes::from_png(bytes), ..Picture::new(width, height, layout, data) })
}

/// The usual PNGs, read without conversion. Anything else, and any fault, is left to the general decoder.
fn decode_plain_png(bytes: &[u8]) -> Result<Option<Picture>, String> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let Ok(mut reader) = decoder.read_info() else { return Ok(None) };
    let (width, height) = reader.info().size();
    limits::check_sides(width, height)?;
    still::check_complete(bytes, image::ImageFormat::Png, width, height)?;
    let layout = match reader.output_color_type() {
        (png::ColorType::Grayscale, png::BitDepth::Eight) => Layout::Grey8,
        (png::ColorType::Rgb, png::BitDepth::Eight) => Layout::Rgb8,
        (png::ColorType::Rgba, png::BitDepth::Eight) => Layout::Rgba8,
        _ => return Ok(None),
    };
    let mut data = vec![0; width as usize * height as usize * layout.bytes()];
    if reader.next_frame(&mut data).is_err() || reader.finish().is_err() {
        return Ok(None);
    }
    Ok(Some(Picture { notes: Notes::from_info(reader.info()), ..Picture::new(width, height, layout, data) }))
}
