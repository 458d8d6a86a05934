//! Ordinary image files, recognised by their content and checked before anything is allocated.

use std::io::Cursor;
use std::path::Path;

use image::codecs::{bmp::BmpDecoder, hdr::HdrDecoder, tga::TgaDecoder};
use image::{ImageDecoder, ImageError, ImageFormat};
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::raster::{Raster, RasterData};
use super::{CUT_OFF, damaged, exif, exr, zeros};
use crate::{input, limits};

/// The HDR decoder knows only the other of Radiance's two signatures.
pub const RGBE: &[u8] = b"#?RGBE";

pub fn as_radiance(rgbe: &[u8]) -> Vec<u8> {
    [b"#?RADIANCE", &rgbe[RGBE.len()..]].concat()
}

/// Decodes an image as it is stored. `path` matters only for TGA, which has no signature.
pub fn decode(bytes: &[u8], path: &Path) -> Result<Raster, String> {
    let is_tga = input::extension(path) == "tga" || bytes.ends_with(b"TRUEVISION-XFILE.\0");
    let reader = Cursor::new(bytes);
    input::guard(|| match image::guess_format(bytes) {
        _ if bytes.starts_with(RGBE) => decode(&as_radiance(bytes), path),
        _ if bytes.starts_with(exr::SIGNATURE) => exr::raster(bytes),
        Ok(ImageFormat::Png) => png(bytes),
        Ok(ImageFormat::Jpeg) => jpeg(bytes),
        Ok(ImageFormat::WebP) => webp(bytes),
        Ok(ImageFormat::Bmp) => other(bytes, ImageFormat::Bmp, Box::new(BmpDecoder::new(reader).map_err(explain)?)),
        Ok(ImageFormat::Hdr) => other(bytes, ImageFormat::Hdr, Box::new(HdrDecoder::new(reader).map_err(explain)?)),
        _ if is_tga => tga(bytes),
        _ => Err(unsupported(bytes)),
    })
}

/// Why a file in none of these formats is refused.
pub fn unsupported(bytes: &[u8]) -> String {
    match image::guess_format(bytes) {
        Ok(format) => format!("{format:?} images are not supported; convert it to PNG"),
        Err(_) if b"\x89PNG\r\n\x1a\n".starts_with(bytes) => CUT_OFF.into(),
        Err(_) => "it is not a PNG, JPEG, WebP, TGA, BMP, HDR or EXR image".into(),
    }
}

fn png(bytes: &[u8]) -> Result<Raster, String> {
    let explain = |error| match error {
        png::DecodingError::IoError(error) => explain_io(&error),
        other => damaged(other),
    };
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(bytes), png::Limits { bytes: 1 << 30 });
    decoder.set_transformations(png::Transformations::EXPAND);
    // A colour profile is not used, and may inflate to a thousand times its size.
    decoder.set_ignore_iccp_chunk(true);
    let (width, height) = decoder.read_header_info().map_err(explain)?.size();
    check_size(bytes, ImageFormat::Png, width, height)?;
    let mut reader = decoder.read_info().map_err(explain)?;
    let mut data = zeros(reader.output_buffer_size().unwrap_or(0))?;
    let output = reader.next_frame(&mut data).map_err(explain)?;
    let samples = match output.bit_depth {
        png::BitDepth::Sixteen => {
            RasterData::Shorts(data.as_chunks().0.iter().map(|pair| u16::from_be_bytes(*pair)).collect())
        }
        _ => RasterData::Bytes(data),
    };
    let orientation = exif::orientation(reader.info().exif_metadata.as_deref());
    Ok(Raster { width, height, channels: output.color_type.samples(), samples, orientation })
}

type JpegDecoder<'a> = zune_jpeg::JpegDecoder<ZCursor<&'a [u8]>>;

pub fn jpeg_headers(bytes: &[u8]) -> Result<JpegDecoder<'_>, String> {
    let options = DecoderOptions::default().set_strict_mode(false).set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut headers = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    headers.decode_headers().map_err(|error| if jpeg_has_end(bytes) { damaged(error) } else { CUT_OFF.into() })?;
    Ok(headers)
}

pub fn jpeg_size(headers: &JpegDecoder<'_>) -> (u32, u32) {
    headers.dimensions().map_or((0, 0), |(width, height)| (width as u32, height as u32))
}

fn jpeg(bytes: &[u8]) -> Result<Raster, String> {
    let headers = jpeg_headers(bytes)?;
    let (width, height) = jpeg_size(&headers);
    check_size(bytes, ImageFormat::Jpeg, width, height)?;
    let space = match headers.input_colorspace() {
        Some(space @ (ColorSpace::RGBA | ColorSpace::Luma | ColorSpace::LumaA)) => space,
        _ => ColorSpace::RGB,
    };
    let mut decoder =
        JpegDecoder::new_with_options(ZCursor::new(bytes), headers.options().jpeg_set_out_colorspace(space));
    let channels = space.num_components();
    let mut data = zeros(width as usize * height as usize * channels)?;
    decoder.decode_into(&mut data).map_err(damaged)?;
    let orientation = exif::orientation(headers.exif().map(Vec::as_slice));
    Ok(Raster { width, height, channels, samples: RasterData::Bytes(data), orientation })
}

fn webp(bytes: &[u8]) -> Result<Raster, String> {
    let explain = |error| match error {
        image_webp::DecodingError::IoError(error) => explain_io(&error),
        other => damaged(other),
    };
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).map_err(explain)?;
    // The EXIF chunk may claim any length.
    decoder.set_memory_limit(bytes.len());
    let (width, height) = decoder.dimensions();
    limits::check_sides(width, height)?;
    let channels = if decoder.has_alpha() { 4 } else { 3 };
    let mut data = zeros(width as usize * height as usize * channels)?;
    decoder.read_image(&mut data).map_err(explain)?;
    let orientation = exif::orientation(decoder.exif_metadata().ok().flatten().as_deref());
    Ok(Raster { width, height, channels, samples: RasterData::Bytes(data), orientation })
}

fn tga(bytes: &[u8]) -> Result<Raster, String> {
    /// Its low four bits count each pixel's bits of alpha.
    const DESCRIPTOR: usize = 17;
    let decoder = TgaDecoder::new(Cursor::new(bytes)).map_err(explain)?;
    let mut raster = other(bytes, ImageFormat::Tga, Box::new(decoder))?;
    if let (RasterData::Bytes(samples), 4, 0) = (&mut raster.samples, raster.channels, bytes[DESCRIPTOR] & 15) {
        for pixel in samples.as_chunks_mut::<4>().0.iter_mut() {
            pixel[3] = u8::MAX;
        }
    }
    Ok(raster)
}

/// For formats whose samples are bytes or floats.
fn other(bytes: &[u8], format: ImageFormat, decoder: Box<dyn ImageDecoder + '_>) -> Result<Raster, String> {
    let (width, height) = decoder.dimensions();
    check_size(bytes, format, width, height)?;
    let channels = usize::from(decoder.color_type().channel_count());
    let mut data = zeros(decoder.total_bytes() as usize)?;
    decoder.read_image_boxed(&mut data).map_err(explain)?;
    let samples = match format {
        ImageFormat::Hdr => {
            RasterData::Floats(data.as_chunks().0.iter().map(|four| f32::from_ne_bytes(*four)).collect())
        }
        _ => RasterData::Bytes(data),
    };
    Ok(Raster { width, height, channels, samples, orientation: exif::Orientation::default() })
}

pub fn explain(error: ImageError) -> String {
    match error {
        ImageError::IoError(error) => explain_io(&error),
        ImageError::Limits(_) => format!("it is past the limit of {} pixels a side", limits::SIDE),
        other => damaged(other),
    }
}

fn explain_io(error: &std::io::Error) -> String {
    if error.kind() == std::io::ErrorKind::UnexpectedEof { CUT_OFF.into() } else { damaged(error) }
}

/// Refuses a size past the limit, and a file that lacks its end or is too short for that size.
pub fn check_size(bytes: &[u8], format: ImageFormat, width: u32, height: u32) -> Result<(), String> {
    limits::check_sides(width, height)?;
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
