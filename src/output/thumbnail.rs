//! JPEG and WebP. They hold eight bits a channel and no metadata, so they are for looking at and not for goldens.

use super::Destination;
use crate::error::{Error, Result};
use crate::picture::Picture;

/// Out of 100. From here on the encoder keeps colour at full resolution.
const JPEG_QUALITY: u8 = 92;

pub fn save_jpeg(picture: &Picture, destination: &Destination) -> Result<()> {
    let pixels = bytes(picture, destination)?;
    if pixels.as_chunks::<4>().0.iter().any(|pixel| pixel[3] < u8::MAX) {
        return Err(refusal(destination, "JPEG has no transparency; give a background colour, or write .webp or .png"));
    }
    let mut file = Vec::new();
    let [width, height] = [picture.width(), picture.height()].map(|side| side as u16);
    let encoder = jpeg_encoder::Encoder::new(&mut file, JPEG_QUALITY);
    encoder
        .encode(&pixels, width, height, jpeg_encoder::ColorType::Rgba)
        .map_err(|cause| refusal(destination, cause))?;
    Ok(destination.write(&file)?)
}

/// Without loss.
pub fn save_webp(picture: &Picture, destination: &Destination) -> Result<()> {
    let pixels = bytes(picture, destination)?;
    let mut file = Vec::new();
    let encoder = image_webp::WebPEncoder::new(&mut file);
    let encoded = encoder.encode(&pixels, picture.width(), picture.height(), image_webp::ColorType::Rgba8);
    encoded.map_err(|cause| refusal(destination, cause))?;
    Ok(destination.write(&file)?)
}

fn bytes(picture: &Picture, destination: &Destination) -> Result<Vec<u8>> {
    match picture.shape.layout.is_deep() {
        true => Err(refusal(destination, "this pass needs 16 bits a channel; write .png or .exr")),
        false => Ok(picture.to_rgba8()),
    }
}

fn refusal(destination: &Destination, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot write {destination}: {cause}"))
}
