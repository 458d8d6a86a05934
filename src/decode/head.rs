//! Refuses a large picture file by its head.

use std::io::Cursor;

use image::codecs::{bmp::BmpDecoder, hdr::HdrDecoder, tga::TgaDecoder};
use image::{ImageDecoder, ImageError, ImageFormat, ImageResult};

use super::{exr, still};
use crate::input::{self, Head};
use crate::limits;

/// The [`input::HeadCheck`] of every format that [`Picture::load`](crate::picture::Picture::load) reads.
pub fn check_head(head: &Head<'_>) -> Result<(), String> {
    let bytes = head.bytes;
    let size = match image::guess_format(bytes) {
        _ if bytes.starts_with(exr::SIGNATURE) => return exr::check_head(head),
        _ if bytes.starts_with(still::RGBE) => size_of(HdrDecoder::new(&still::as_radiance(bytes)[..]))?,
        Ok(ImageFormat::Png) => png_size(bytes),
        Ok(ImageFormat::Jpeg) => still::jpeg_headers(bytes).ok().map(|headers| still::jpeg_size(&headers)),
        Ok(ImageFormat::WebP) => webp_canvas_size(bytes),
        Ok(ImageFormat::Gif) => gif_size(bytes),
        Ok(ImageFormat::Bmp) => size_of(BmpDecoder::new(Cursor::new(bytes)))?,
        Ok(ImageFormat::Hdr) => size_of(HdrDecoder::new(bytes))?,
        // TGA has no signature at its start, so any other file may be one.
        _ => match TgaDecoder::new(Cursor::new(bytes)) {
            Err(_) if input::extension(head.path) != "tga" => return Err(still::unsupported(bytes)),
            decoder => size_of(decoder)?,
        },
    };
    size.map_or(Ok(()), |(width, height)| limits::check_sides(width, height))
}

/// None if the header goes on past the head.
fn size_of(decoder: ImageResult<impl ImageDecoder>) -> Result<Option<(u32, u32)>, String> {
    match decoder {
        Ok(decoder) => Ok(Some(decoder.dimensions())),
        Err(ImageError::IoError(_)) => Ok(None),
        Err(error) => Err(still::explain(error)),
    }
}

fn png_size(bytes: &[u8]) -> Option<(u32, u32)> {
    Some(png::Decoder::new(Cursor::new(bytes)).read_header_info().ok()?.size())
}

fn gif_size(bytes: &[u8]) -> Option<(u32, u32)> {
    let &[a, b, c, d] = bytes.get(6..)?.first_chunk()?;
    Some((u16::from_le_bytes([a, b]).into(), u16::from_le_bytes([c, d]).into()))
}

/// Only the extended format, VP8X, can state a side past the limit. Its decoder would look for chunks past the head.
fn webp_canvas_size(bytes: &[u8]) -> Option<(u32, u32)> {
    let &[a, b, c, d, e, f] = bytes.get(24..)?.first_chunk()?;
    let size = (1 + u32::from_le_bytes([a, b, c, 0]), 1 + u32::from_le_bytes([d, e, f, 0]));
    (&bytes[12..16] == b"VP8X").then_some(size)
}
