//! KTX 2, plain or supercompressed with Zstandard or zlib.

use std::borrow::Cow;
use std::io::Read;

use ktx2::{ParseError, SupercompressionScheme as Scheme};

use super::basis;
use super::header::{CUT_OFF, Encoding, Header, orient};
use crate::srgb;
use crate::texture::Image;

fn explain(error: ParseError) -> String {
    match error {
        ParseError::UnexpectedEnd => CUT_OFF.to_owned(),
        other => format!("the KTX file is damaged: {other}"),
    }
}

/// A file without one is Basis Universal, and is unpacked to bytes.
fn format(stated: &ktx2::Header) -> Option<ktx2::Format> {
    stated.format.filter(|_| stated.supercompression_scheme != Some(Scheme::BasisLZ))
}

/// The header as the file has it, and what that says.
pub fn headers(bytes: &[u8]) -> Result<(ktx2::Header, Header), String> {
    let stated = ktx2::Header::from_bytes(bytes.first_chunk().ok_or(CUT_OFF)?).map_err(explain)?;
    let stored = format(&stated).unwrap_or(ktx2::Format::R8G8B8A8_UNORM);
    let encoding = Encoding::from_vulkan(stored.value());
    let header = Header {
        encoding: encoding.ok_or_else(|| format!("its format {stored:?} is not supported"))?,
        width: stated.pixel_width,
        height: stated.pixel_height,
        depth: stated.pixel_depth,
        layers: stated.layer_count,
        faces: stated.face_count,
        levels: stated.level_count,
        row_alignment: 1,
    };
    Ok((stated, header.checked()?))
}

pub fn decode(bytes: &[u8]) -> Result<Image, String> {
    let (stated, header) = headers(bytes)?;
    let reader = ktx2::Reader::new(bytes).map_err(explain)?;
    let image = match format(&stated) {
        Some(_) => levels(&reader, &header)?,
        None => basis::transcode(&reader, &header)?,
    };

    let descriptor = bytes.get(stated.index.dfd_byte_offset as usize..).unwrap_or_default();
    let descriptor = descriptor.get(..stated.index.dfd_byte_length as usize).unwrap_or_default();
    let mut image = orient(image, value_of(&reader, "KTXorientation"));
    image = match (value_of(&reader, "KTXswizzle"), basis::two_channel_swizzle(descriptor)) {
        ([], Some(letters)) => Image { was_misread: true, ..swizzle(image, letters) },
        (letters, _) => swizzle(image, letters),
    };

    // The data format descriptor's third word holds the transfer function and the flags.
    if let Some(&[.., transfer, flags]) = descriptor.first_chunk::<16>() {
        image.is_linear = transfer == 1;
        if flags & 1 != 0 {
            image = image.map_texels(srgb::unpremultiply);
        }
    }
    Ok(image)
}

/// Empty if the file lacks that key.
fn value_of<'a>(reader: &'a ktx2::Reader<&[u8]>, wanted: &str) -> &'a [u8] {
    for (key, value) in reader.key_value_data() {
        if key == wanted {
            return value;
        }
    }
    &[]
}

/// Each of the four letters names the stored channel that is shown in its place, or 0 or 1.
fn swizzle(image: Image, letters: &[u8]) -> Image {
    let Some(letters) = letters.first_chunk::<4>().filter(|letters| *letters != b"rgba") else { return image };
    let shown = image.map_texels(|texel| letters.map(|letter| swizzled(texel, letter)));
    Image { two_channels: letters[2] == b'0' && letters[1] != b'0', ..shown }
}

fn swizzled([r, g, b, a]: [f32; 4], letter: u8) -> f32 {
    match letter {
        b'r' => r,
        b'g' => g,
        b'b' => b,
        b'a' => a,
        b'1' => 1.0,
        _ => 0.0,
    }
}

fn levels(reader: &ktx2::Reader<&[u8]>, header: &Header) -> Result<Image, String> {
    let mut image = header.image();
    for (index, level) in (0..header.levels).zip(reader.levels()) {
        let length = header.face_bytes(index) * header.faces as usize;
        let data = match reader.header().supercompression_scheme {
            None => Cow::Borrowed(level.data),
            Some(Scheme::Zstandard) => {
                let decoder = ruzstd::decoding::StreamingDecoder::new(level.data);
                inflate(decoder.map_err(|error| format!("its Zstandard data is damaged: {error}"))?, length)?
            }
            Some(Scheme::ZLIB) => inflate(flate2::read::ZlibDecoder::new(level.data), length)?,
            Some(other) => return Err(format!("its supercompression {other:?} is not supported")),
        };
        header.add_level(&mut image, &data)?;
    }
    if image.faces[0].is_empty() {
        return Err(CUT_OFF.into());
    }
    Ok(image)
}

/// Memory grows only as data really arrives, and never past what the level's size calls for.
fn inflate(decoder: impl Read, length: usize) -> Result<Cow<'static, [u8]>, String> {
    let mut data = Vec::new();
    decoder.take(length as u64).read_to_end(&mut data).map_err(|e| format!("its compressed data is damaged: {e}"))?;
    Ok(Cow::Owned(data))
}
