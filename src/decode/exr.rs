//! OpenEXR files, with every channel of every layer.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::prelude::{AttributeValue, ReadChannels, ReadLayers};

use super::{Raster, RasterData, damaged};
use crate::limits;
use crate::picture::{Notes, Picture, Rest};

pub const SIGNATURE: &[u8] = b"\x76\x2f\x31\x01";
/// The most samples that one byte can stand for. Deflate packs 1,032 bytes into one, and DWA goes further.
const SAMPLES_PER_BYTE: usize = 1 << 15;

/// The first layer's R, G, B and A, or its Y, make the picture. Other channels go into its [`Rest`].
pub fn decode(bytes: &[u8]) -> Result<Picture, String> {
    let [width, height] = checked_size(bytes)?;
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().all_layers();
    let image = reader.all_attributes().non_parallel().pedantic().from_buffered(Cursor::new(bytes)).map_err(damaged)?;

    let area = width as usize * height as usize;
    let mut pixels = vec![[0.0, 0.0, 0.0, 1.0]; area];
    let mut others: Vec<(String, Vec<f32>)> = Vec::new();
    let mut notes = Notes::default();
    for (number, layer) in image.layer_data.iter().enumerate() {
        let has_red = layer.channel_data.list.iter().any(|channel| channel.name == *"R");
        for channel in &layer.channel_data.list {
            let name = channel.name.to_string();
            let samples = channel.sample_data.values_as_f32();
            let slots = match name.as_str() {
                _ if number > 0 => {
                    others.push((format!("{name} of layer {}", number + 1), samples.collect()));
                    continue;
                }
                "R" => 0..1,
                "G" => 1..2,
                "B" => 2..3,
                "A" => 3..4,
                "Y" if !has_red => 0..3,
                _ => {
                    others.push((name, samples.collect()));
                    continue;
                }
            };
            for (pixel, sample) in pixels.iter_mut().zip(samples) {
                pixel[slots.clone()].fill(sample);
            }
        }
        if let Some(AttributeValue::Text(text)) = layer.attributes.other.get(Notes::SCENE_KEYWORD.as_bytes()) {
            notes.scene = Some(String::from_utf8_lossy(text.as_slice()).into_owned());
        }
    }
    // The Z of a depth picture only repeats its red.
    others.retain(|(name, samples)| name != "Z" || !samples.iter().eq(pixels.iter().map(|pixel| &pixel[0])));
    let grey = |(name, samples): (String, Vec<f32>)| {
        let pixels: Vec<[f32; 4]> = samples.into_iter().map(|value| [value, value, value, 1.0]).collect();
        (name.replace(char::is_control, " "), Picture::from_floats(width, height, &pixels))
    };
    let rest = if others.is_empty() { Rest::Nothing } else { Rest::Channels(others.into_iter().map(grey).collect()) };
    Ok(Picture { notes, rest, ..Picture::from_floats(width, height, &pixels) })
}

/// The picture alone, with straight alpha.
pub fn raster(bytes: &[u8]) -> Result<Raster, String> {
    let picture = decode(bytes)?;
    let (width, height) = (picture.width(), picture.height());
    let mut floats = Vec::with_capacity(4 * width as usize * height as usize);
    for y in 0..height as usize {
        for [r, g, b, a] in (0..width as usize).map(|x| picture.float(x, y)) {
            let texel = if a > 0.0 { [r / a, g / a, b / a, a] } else { [r, g, b, a] };
            floats.extend(texel.map(|value| if value.is_nan() { 0.0 } else { value.clamp(-1e9, 1e9) }));
        }
    }
    Ok(Raster { width, height, channels: 4, samples: RasterData::Floats(floats), turn: Default::default() })
}

/// Reads only the headers, so that nothing large is allocated for a file that cannot hold it.
fn checked_size(bytes: &[u8]) -> Result<[u32; 2], String> {
    let headers = MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers;
    let size = headers.first().ok_or("it has no layers")?.layer_size;
    let [width, height] = [size.x(), size.y()].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
    limits::check_sides(width, height)?;
    if headers.iter().any(|header| header.layer_size != size) {
        return Err("its layers differ in size, which is not supported".into());
    }
    let channels: usize = headers.iter().map(|header| header.channels.list.len()).sum();
    if size.area() * channels / SAMPLES_PER_BYTE > bytes.len() {
        return Err(format!("{}: {} bytes cannot hold {width}x{height} pixels", super::CUT_OFF, bytes.len()));
    }
    // The decoder fills its buffers before it looks at the table of blocks.
    exr::block::read(Cursor::new(bytes), true)
        .and_then(|file| file.filter_chunks(true, |_, _, _| false))
        .map_err(damaged)?;
    // Each channel as it is stored, and the picture's four.
    limits::check_memory((size.area() as u64).saturating_mul(channels as u64 + 4).saturating_mul(4))?;
    Ok([width, height])
}

pub fn check_head(head: &crate::input::Head<'_>) -> Result<(), String> {
    let Ok(meta) = MetaData::read_from_buffered(head.bytes, false) else { return Ok(()) };
    for header in &meta.headers {
        let side = |length: usize| u32::try_from(length).unwrap_or(u32::MAX);
        limits::check_sides(side(header.layer_size.x()), side(header.layer_size.y()))?;
    }
    Ok(())
}
