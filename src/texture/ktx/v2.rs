//! KTX 2, plain or supercompressed with Zstandard or zlib.

use std::borrow::Cow;
use std::io::Read;

use ktx2::{ParseError, SupercompressionScheme as Scheme};

use super::{CUT_OFF, Encoding, Header, Pixels, orient};
use crate::texture::{BlockFormat, Image};

const BASIS: &str = "Basis Universal textures are not supported; convert it with `ktx transcode`";

pub fn decode(bytes: &[u8]) -> Result<Image, String> {
    let explain = |error| match error {
        ParseError::UnexpectedEnd => CUT_OFF.to_owned(),
        other => format!("the KTX file is damaged: {other}"),
    };
    let stated = ktx2::Header::from_bytes(bytes.first_chunk().ok_or(CUT_OFF)?).map_err(explain)?;
    let format = stated.format.filter(|_| stated.supercompression_scheme != Some(Scheme::BasisLZ)).ok_or(BASIS)?;
    let blocks = BlockFormat::from_vulkan(format.value()).map(Encoding::Blocks);
    let encoding = blocks.or(Pixels::from_vulkan(format.value()).map(Encoding::Pixels));
    let header = Header {
        encoding: encoding.ok_or_else(|| format!("its format {format:?} is not supported"))?,
        width: stated.pixel_width,
        height: stated.pixel_height,
        depth: stated.pixel_depth,
        layers: stated.layer_count,
        faces: stated.face_count,
        levels: stated.level_count,
        row_alignment: 1,
    }
    .checked()?;

    let reader = ktx2::Reader::new(bytes).map_err(explain)?;
    let mut image = header.image();
    for (index, level) in (0..header.levels).zip(reader.levels()) {
        let length = header.face_bytes(index) * header.faces as usize;
        let data = match stated.supercompression_scheme {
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
    let orientation = reader.key_value_data().find(|(key, _)| *key == "KTXorientation");
    Ok(orient(image, orientation.map_or(&[], |(_, value)| value)))
}

/// Memory grows only as data really arrives, and never past what the level's size calls for.
fn inflate(decoder: impl Read, length: usize) -> Result<Cow<'static, [u8]>, String> {
    let mut data = Vec::new();
    decoder.take(length as u64).read_to_end(&mut data).map_err(|e| format!("its compressed data is damaged: {e}"))?;
    Ok(Cow::Owned(data))
}
