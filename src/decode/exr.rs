//! OpenEXR files, with every channel of every layer.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::meta::header::Header;
use exr::prelude::{AttributeValue, FlatSamples, IntegerBounds, ReadChannels, ReadLayers};

use super::{Raster, RasterData, damaged, finite};
use crate::picture::{Extras, Metadata, Picture};
use crate::{limits, srgb};

pub const SIGNATURE: &[u8] = b"\x76\x2f\x31\x01";
/// The most samples that one byte can stand for. Deflate packs 1,032 bytes into one, and DWA goes further.
const SAMPLES_PER_BYTE: u64 = 1 << 15;
/// What lies outside the data window takes no room in the file, so it has a limit of its own: an empty 8K frame of RGBA.
const MAX_BLANK_SAMPLES: u64 = 8192 * 4320 * 4;

/// Which channels hold the colour.
#[derive(Default, PartialEq)]
struct ColorLayer {
    /// The part of the file.
    part: usize,
    /// What comes before `R`, `G`, `B`, `A` and `Y` in their names, such as `ViewLayer.Combined.`.
    prefix: String,
}

impl ColorLayer {
    /// The unnamed layer, or else Blender's finished picture, or else the first with a colour.
    fn find(bytes: &[u8]) -> Result<Self, String> {
        let mut layers = Vec::new();
        for (part, header) in MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers.iter().enumerate() {
            for name in header.channels.list.iter().map(|channel| channel.name.to_string()) {
                let own_name = name.rsplit('.').next().unwrap_or_default();
                if ["R", "G", "B"].contains(&own_name) || name == "Y" {
                    layers.push(Self { part, prefix: name[..name.len() - 1].to_owned() });
                }
            }
        }
        let best =
            layers.into_iter().min_by_key(|layer| (!layer.prefix.is_empty(), !layer.prefix.contains("Combined")));
        best.ok_or_else(|| "none of its layers has the channels R, G and B, or Y".into())
    }
}

/// The display window, in which what the file does not store is zero.
pub fn decode(bytes: &[u8]) -> Result<Picture, String> {
    decode_layer(bytes, &ColorLayer::default())
}

/// Whether its colour is anything but the first, unnamed layer over the whole frame.
pub fn is_layered_or_cropped(bytes: &[u8]) -> bool {
    let Ok(meta) = MetaData::read_from_buffered(bytes, false) else { return false };
    let is_cropped = meta.headers.iter().any(|header| header.data_window() != header.shared_attributes.display_window);
    is_cropped || ColorLayer::find(bytes).is_ok_and(|layer| layer != ColorLayer::default())
}

/// That layer's R, G, B and A, or its Y, make the picture. Other channels go into its [`Extras`].
fn decode_layer(bytes: &[u8], color: &ColorLayer) -> Result<Picture, String> {
    let frame = checked_frame(bytes)?;
    let [width, height] = sides(frame);
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().all_layers();
    let image = reader.all_attributes().non_parallel().pedantic().from_buffered(Cursor::new(bytes)).map_err(damaged)?;

    let area = width as usize * height as usize;
    let mut pixels = vec![[0.0, 0.0, 0.0, 1.0]; area];
    let mut others: Vec<(String, Vec<f32>)> = Vec::new();
    let mut metadata = Metadata { display_origin: [frame.position.x(), frame.position.y()], ..Metadata::default() };
    for (number, layer) in image.layer_data.iter().enumerate() {
        metadata.has_overscan |= !frame.contains(layer.absolute_bounds());
        let has_red = layer.channel_data.list.iter().any(|channel| channel.name == *format!("{}R", color.prefix));
        for channel in &layer.channel_data.list {
            let name = channel.name.to_string();
            let samples = place_in_frame(&channel.sample_data, layer.absolute_bounds(), frame);
            let slots = match name.strip_prefix(&color.prefix).unwrap_or_default() {
                _ if number != color.part => {
                    others.push((format!("{name} of layer {}", number + 1), samples));
                    continue;
                }
                "R" => 0..1,
                "G" => 1..2,
                "B" => 2..3,
                "A" => 3..4,
                "Y" if !has_red => 0..3,
                _ => {
                    others.push((name, samples));
                    continue;
                }
            };
            for (pixel, sample) in pixels.iter_mut().zip(samples) {
                pixel[slots.clone()].fill(sample);
            }
        }
        if let Some(AttributeValue::Text(text)) = layer.attributes.other.get(Metadata::SCENE_KEYWORD.as_bytes()) {
            metadata.scene = Some(String::from_utf8_lossy(text.as_slice()).into_owned());
        }
    }
    // The Z of a depth picture only repeats its red.
    others.retain(|(name, samples)| name != "Z" || !samples.iter().eq(pixels.iter().map(|pixel| &pixel[0])));

    let extras = if others.is_empty() {
        Extras::Nothing
    } else {
        Extras::Channels(others.into_iter().map(|channel| grey_channel(channel, width, height)).collect())
    };
    Ok(Picture { metadata, extras, ..Picture::from_floats(width, height, &pixels) })
}

fn grey_channel((name, samples): (String, Vec<f32>), width: u32, height: u32) -> (String, Picture) {
    let pixels: Vec<[f32; 4]> = samples.into_iter().map(|value| [value, value, value, 1.0]).collect();
    (name.replace(char::is_control, " "), Picture::from_floats(width, height, &pixels))
}

/// A value for each pixel of `frame`, from the `samples` that fill `data_window`.
fn place_in_frame(samples: &FlatSamples, data_window: IntegerBounds, frame: IntegerBounds) -> Vec<f32> {
    let left = i64::from(data_window.position.x()) - i64::from(frame.position.x());
    let top = i64::from(data_window.position.y()) - i64::from(frame.position.y());
    let (width, height) = (frame.size.x() as i64, frame.size.y() as i64);
    let (data_width, data_height) = (data_window.size.x() as i64, data_window.size.y() as i64);
    let mut placed = vec![0.0; frame.size.area()];
    for y in top.max(0)..height.min(top + data_height) {
        for x in left.max(0)..width.min(left + data_width) {
            let stored = (y - top) * data_width + x - left;
            placed[(y * width + x) as usize] = samples.value_by_flat_index(stored as usize).to_f32();
        }
    }
    placed
}

/// Its colour, with straight alpha.
pub fn raster(bytes: &[u8]) -> Result<Raster, String> {
    let picture = decode_layer(bytes, &ColorLayer::find(bytes)?)?;
    let (width, height) = (picture.width(), picture.height());
    let mut floats = Vec::with_capacity(4 * width as usize * height as usize);
    for y in 0..height as usize {
        for x in 0..width as usize {
            floats.extend(srgb::unpremultiply(picture.float(x, y)).map(finite));
        }
    }
    Ok(Raster { width, height, channels: 4, samples: RasterData::Floats(floats), orientation: Default::default() })
}

/// Reads only the headers, so that nothing large is allocated for a file that cannot hold it.
fn checked_frame(bytes: &[u8]) -> Result<IntegerBounds, String> {
    let headers = MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers;
    let first = headers.first().ok_or("it has no layers")?;
    let frame = first.shared_attributes.display_window;
    for [width, height] in headers.iter().map(Header::data_window).chain([frame]).map(sides) {
        limits::check_sides(width, height)?;
    }
    let (mut stored_samples, mut blank_samples) = (0, 0);
    for header in &headers {
        let (area, channels) = (header.layer_size.area() as u64, header.channels.list.len() as u64);
        stored_samples += channels * area;
        blank_samples += channels * (frame.size.area() as u64).saturating_sub(area);
    }
    if stored_samples / SAMPLES_PER_BYTE > bytes.len() as u64 {
        let [width, height] = sides(first.data_window());
        return Err(format!("{}: {} bytes cannot hold {width}x{height} pixels", super::CUT_OFF, bytes.len()));
    }
    if blank_samples > MAX_BLANK_SAMPLES {
        let [width, height] = sides(frame);
        return Err(format!(
            "its frame of {width}x{height} has {blank_samples} values outside the data window, past the limit of {MAX_BLANK_SAMPLES}"
        ));
    }
    // The decoder fills its buffers before it looks at the table of blocks.
    exr::block::read(Cursor::new(bytes), true)
        .and_then(|file| file.filter_chunks(true, |_, _, _| false))
        .map_err(damaged)?;
    // Each channel over the frame, and the picture's four.
    limits::check_memory(4 * (stored_samples + blank_samples + 4 * frame.size.area() as u64))?;
    Ok(frame)
}

fn sides(window: IntegerBounds) -> [u32; 2] {
    [window.size.x(), window.size.y()].map(|side| u32::try_from(side).unwrap_or(u32::MAX))
}

pub fn check_head(head: &crate::input::Head<'_>) -> Result<(), String> {
    let Ok(meta) = MetaData::read_from_buffered(head.bytes, false) else { return Ok(()) };
    for header in &meta.headers {
        let [width, height] = sides(header.data_window());
        limits::check_sides(width, height)?;
    }
    Ok(())
}
