//! Ordinary image files, recognised by their content and checked before anything is allocated.

use std::io::Cursor;
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::{CUT_OFF, damaged};
use crate::{input, limits};

/// Decodes an image, turned upright. `path` matters only for TGA, which has no signature.
pub fn decode(bytes: &[u8], path: &Path) -> Result<DynamicImage, String> {
    let is_tga = input::extension(path) == "tga" || bytes.ends_with(b"TRUEVISION-XFILE.\0");
    let format = match image::guess_format(bytes) {
        Ok(format) if format.reading_enabled() => format,
        _ if is_tga => ImageFormat::Tga,
        Ok(format) => return Err(format!("{format:?} images are not supported; convert it to PNG")),
        Err(_) if b"\x89PNG\r\n\x1a\n".starts_with(bytes) => return Err(CUT_OFF.into()),
        Err(_) => return Err("it is not a PNG, JPEG, WebP, TGA, BMP or HDR image".into()),
    };
    input::guard(|| {
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut allowed = image::Limits::default();
        allowed.max_alloc = Some(16 * u64::from(limits::SIDE).pow(2));
        reader.limits(allowed);
        let mut decoder = reader.into_decoder().map_err(explain)?;
        let (width, height) = decoder.dimensions();
        limits::check_sides(width, height)?;
        check_complete(bytes, format, width, height)?;
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let mut image = DynamicImage::from_decoder(decoder).map_err(explain)?;
        image.apply_orientation(orientation);
        Ok(image)
    })
}

fn explain(error: ImageError) -> String {
    match error {
        ImageError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => CUT_OFF.into(),
        ImageError::Limits(_) => format!("it is past the limit of {} pixels a side", limits::SIDE),
        other => damaged(other),
    }
}

/// Refuses a file that lacks its end, or is too short for the size that its header claims.
pub fn check_complete(bytes: &[u8], format: ImageFormat, width: u32, height: u32) -> Result<(), String> {
    // The most pixels that one byte can stand for in each format's compression.
    let (pixels_per_byte, has_end) = match format {
        ImageFormat::Png => (8 * 1032, bytes.windows(8).rev().any(|chunk| chunk == b"IEND\xae\x42\x60\x82")),
        ImageFormat::Jpeg => (1024, jpeg_has_end(bytes)),
        ImageFormat::Tga | ImageFormat::Hdr => (128, true),
        ImageFormat::Bmp => (256, true),
        _ => (u64::MAX, true),
    };
    if u64::from(width) * u64::from(height) / pixels_per_byte > bytes.len() as u64 {
        return Err(format!("{CUT_OFF}: {} bytes cannot hold {width}x{height} pixels", bytes.len()));
    }
    if has_end { Ok(()) } else { Err(CUT_OFF.into()) }
}

/// The decoder would fill a cut-off JPEG with grey. Segments are skipped because a thumbnail has its own end.
fn jpeg_has_end(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = bytes.get(2..).unwrap_or_default();
    while let &[0xff, marker, high, low, ..] = rest
        && marker != START_OF_SCAN
    {
        let length = if marker == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        rest = rest.get(length..).unwrap_or_default();
    }
    rest.windows(2).rev().any(|marker| marker == [0xff, 0xd9])
}
