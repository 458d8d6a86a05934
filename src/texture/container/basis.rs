//! Basis Universal, both ETC1S and UASTC. It is unpacked to bytes, which look the same on every driver.

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::header::Header;
use crate::limits;
use crate::texture::Image;

pub fn transcode(file: &ktx2::Reader<&[u8]>, header: &Header) -> Result<Image, String> {
    // The transcoder allocates whatever length a level claims to inflate to.
    let inflated = file.levels().map(|level| level.uncompressed_byte_length).max().unwrap_or(0);
    limits::check_unpacked(inflated)?;
    limits::check_memory(inflated + header.face_bytes(0) as u64)?;

    let explain = |error| format!("its Basis Universal data is damaged or of an unsupported kind: {error:?}");
    let transcoder = Transcoder::new(file.data()).map_err(explain)?;
    let mut image = header.image();
    for level in 0..header.levels {
        let mut faces = Vec::new();
        for face in 0..header.faces {
            let texels = transcoder.transcode_image(level, 0, face, TargetFormat::Rgba32, DecodeFlags::NONE);
            faces.append(&mut texels.map_err(explain)?);
        }
        header.add_level(&mut image, &faces)?;
    }
    Ok(image)
}

/// Where red and green are, in a file whose data format descriptor says that it has only those two, as a normal map may.
pub fn two_channel_swizzle(descriptor: &[u8]) -> Option<&'static [u8]> {
    const ETC1S: u8 = 163;
    const UASTC: u8 = 166;
    // The samples begin after 28 bytes. Each has 16, and names its channels in the fourth.
    let channels = |sample: usize| descriptor.get(28 + 16 * sample + 3).map(|byte| byte & 15);
    match (*descriptor.get(12)?, channels(0)?, channels(1)) {
        // RRR and GGG, or RRRG.
        (ETC1S, 3, Some(4)) | (UASTC, 5, _) => Some(b"ra01"),
        // RG.
        (UASTC, 6, _) => Some(b"rg01"),
        _ => None,
    }
}
