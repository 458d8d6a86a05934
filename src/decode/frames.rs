//! The frames of an APNG, GIF or animated WebP, each as a viewer shows it.

use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use super::raster::to_rgba;
use super::{damaged, still, zeros};
use crate::limits;
use crate::picture::{Extras, Frames, Layout, Picture};

/// The first frame, with the others in its [`Extras`]; none unless the file is an animation.
pub fn decode(bytes: &[u8]) -> Result<Option<Picture>, String> {
    let Some(mut compositor) = Compositor::open(bytes)? else { return Ok(None) };
    let mut first = None;
    let mut delays = Vec::new();
    // Every frame is decoded now, so that damage shows as the file is read.
    while let Some((picture, delay)) = compositor.next_frame()? {
        first.get_or_insert(picture);
        delays.push(delay);
    }
    let mut first = first.ok_or("it has no frames")?;
    if delays.len() > 1 {
        first.extras = Extras::Animation(Arc::new(Frames { file: bytes.to_vec(), delays, plays: compositor.plays() }));
    }
    Ok(Some(first))
}

/// Every frame of a file that [`decode`] has read.
pub fn play(frames: &Frames) -> impl Iterator<Item = Picture> {
    let mut compositor = Compositor::open(&frames.file).ok().flatten();
    std::iter::from_fn(move || Some(compositor.as_mut()?.next_frame().ok()??.0))
}

enum FrameReader<'a> {
    Apng(Box<png::Reader<Cursor<&'a [u8]>>>),
    Gif(Box<gif::Decoder<&'a [u8]>>),
    WebP(Box<image_webp::WebPDecoder<Cursor<&'a [u8]>>>),
}

/// What becomes of a frame's rectangle once it has been shown.
#[derive(PartialEq)]
enum Disposal {
    Keep,
    Clear,
    Restore,
}

/// One frame as it is stored: a rectangle of straight RGBA.
struct StoredFrame {
    left: usize,
    top: usize,
    width: usize,
    pixels: Vec<[u16; 4]>,
    blends: bool,
    disposal: Disposal,
    delay: Duration,
}

struct Compositor<'a> {
    source: FrameReader<'a>,
    size: [u32; 2],
    is_deep: bool,
    /// Unknown for a GIF.
    frames_left: Option<u32>,
    canvas: Vec<[u16; 4]>,
}

impl<'a> Compositor<'a> {
    fn open(bytes: &'a [u8]) -> Result<Option<Self>, String> {
        let mut is_deep = false;
        let (source, (width, height), frames_left) = if bytes.starts_with(b"GIF8") {
            let mut options = gif::DecodeOptions::new();
            options.set_color_output(gif::ColorOutput::RGBA);
            let decoder = options.read_info(bytes).map_err(damaged)?;
            let size = (decoder.width().into(), decoder.height().into());
            (FrameReader::Gif(Box::new(decoder)), size, None)
        } else if bytes.get(8..12) == Some(b"WEBP") {
            let decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).ok();
            let Some(decoder) = decoder.filter(|decoder| decoder.is_animated()) else { return Ok(None) };
            let (size, count) = (decoder.dimensions(), decoder.num_frames());
            (FrameReader::WebP(Box::new(decoder)), size, Some(count))
        } else {
            let mut decoder = png::Decoder::new(Cursor::new(bytes));
            decoder.set_transformations(png::Transformations::EXPAND);
            let Ok(mut reader) = decoder.read_info() else { return Ok(None) };
            let Some(animation) = reader.info().animation_control else { return Ok(None) };
            let (width, height) = reader.info().size();
            still::check_size(bytes, image::ImageFormat::Png, width, height)?;
            let starts_with_a_poster = reader.info().frame_control.is_none();
            if starts_with_a_poster {
                apng_frame(&mut reader)?;
            }
            is_deep = reader.output_color_type().1 == png::BitDepth::Sixteen;
            (FrameReader::Apng(Box::new(reader)), (width, height), Some(animation.num_frames))
        };
        limits::check_sides(width, height)?;
        // The canvas, and the first frame and the latest as pictures.
        limits::check_memory(u64::from(width) * u64::from(height) * (8 + 4 + 4))?;
        let canvas = vec![[0; 4]; width as usize * height as usize];
        Ok(Some(Self { source, size: [width, height], is_deep, frames_left, canvas }))
    }

    fn plays(&self) -> u32 {
        match &self.source {
            FrameReader::Apng(reader) => reader.info().animation_control.map_or(0, |animation| animation.num_plays),
            FrameReader::Gif(decoder) => match decoder.repeat() {
                gif::Repeat::Infinite => 0,
                gif::Repeat::Finite(repeats) => u32::from(repeats) + 1,
            },
            FrameReader::WebP(decoder) => match decoder.loop_count() {
                image_webp::LoopCount::Forever => 0,
                image_webp::LoopCount::Times(plays) => plays.get().into(),
            },
        }
    }

    fn next_frame(&mut self) -> Result<Option<(Picture, Duration)>, String> {
        match &mut self.frames_left {
            Some(0) => return Ok(None),
            Some(left) => *left -= 1,
            None => {}
        }
        let frame = match &mut self.source {
            FrameReader::Apng(reader) => apng_frame(reader)?,
            FrameReader::WebP(decoder) => webp_frame(decoder)?,
            FrameReader::Gif(decoder) => match decoder.read_next_frame().map_err(damaged)? {
                Some(frame) => gif_frame(frame),
                None => return Ok(None),
            },
        };
        let before = (frame.disposal == Disposal::Restore).then(|| self.canvas.clone());
        self.paint(&frame, |under, over| if frame.blends { blend(under, over) } else { over });
        let picture = self.picture();
        if frame.disposal == Disposal::Clear {
            self.paint(&frame, |_, _| [0; 4]);
        }
        if let Some(before) = before {
            self.canvas = before;
        }
        Ok(Some((picture, frame.delay)))
    }

    fn paint(&mut self, frame: &StoredFrame, combine: impl Fn([u16; 4], [u16; 4]) -> [u16; 4]) {
        let rows = self.canvas.chunks_mut(self.size[0] as usize).skip(frame.top);
        for (row, frame_row) in rows.zip(frame.pixels.chunks(frame.width.max(1))) {
            for (under, over) in row.iter_mut().skip(frame.left).zip(frame_row) {
                *under = combine(*under, *over);
            }
        }
    }

    fn picture(&self) -> Picture {
        let [width, height] = self.size;
        let channels = self.canvas.as_flattened().iter();
        if self.is_deep {
            Picture::new(width, height, Layout::Rgba16, channels.flat_map(|value| value.to_be_bytes()).collect())
        } else {
            let narrowed = channels.map(|&value| ((u32::from(value) + 128) / 257) as u8);
            Picture::new(width, height, Layout::Rgba8, narrowed.collect())
        }
    }
}

fn blend(under: [u16; 4], over: [u16; 4]) -> [u16; 4] {
    match over[3] {
        0 => return under,
        u16::MAX => return over,
        _ => {}
    }
    let over_share = f32::from(over[3]);
    let under_share = f32::from(under[3]) * (1.0 - over_share / 65535.0);
    let alpha = over_share + under_share;
    let mixed =
        |channel: usize| (f32::from(over[channel]) * over_share + f32::from(under[channel]) * under_share) / alpha;
    [mixed(0), mixed(1), mixed(2), alpha].map(|value| value.round() as u16)
}

fn to_pixels(samples: Vec<u16>, channels: usize) -> Vec<[u16; 4]> {
    to_rgba(samples, channels, u16::MAX).as_chunks().0.to_vec()
}

fn widen(bytes: &[u8]) -> Vec<u16> {
    bytes.iter().map(|&byte| u16::from(byte) * 257).collect()
}

fn apng_frame(reader: &mut png::Reader<Cursor<&[u8]>>) -> Result<StoredFrame, String> {
    let mut bytes = zeros(reader.output_buffer_size().unwrap_or(0))?;
    let output = reader.next_frame(&mut bytes).map_err(damaged)?;
    let bytes = &bytes[..output.buffer_size()];
    let samples = match output.bit_depth {
        png::BitDepth::Sixteen => bytes.as_chunks().0.iter().map(|pair| u16::from_be_bytes(*pair)).collect(),
        _ => widen(bytes),
    };
    let control = reader.info().frame_control.unwrap_or_default();
    let ticks_a_second = if control.delay_den == 0 { 100 } else { control.delay_den };
    Ok(StoredFrame {
        left: control.x_offset as usize,
        top: control.y_offset as usize,
        width: output.width as usize,
        pixels: to_pixels(samples, output.color_type.samples()),
        blends: control.blend_op == png::BlendOp::Over,
        disposal: match control.dispose_op {
            png::DisposeOp::None => Disposal::Keep,
            png::DisposeOp::Background => Disposal::Clear,
            png::DisposeOp::Previous => Disposal::Restore,
        },
        delay: Duration::from_secs(control.delay_num.into()) / ticks_a_second.into(),
    })
}

fn gif_frame(frame: &gif::Frame<'_>) -> StoredFrame {
    StoredFrame {
        left: frame.left.into(),
        top: frame.top.into(),
        width: frame.width.into(),
        pixels: to_pixels(widen(&frame.buffer), 4),
        blends: true,
        disposal: match frame.dispose {
            gif::DisposalMethod::Any | gif::DisposalMethod::Keep => Disposal::Keep,
            gif::DisposalMethod::Background => Disposal::Clear,
            gif::DisposalMethod::Previous => Disposal::Restore,
        },
        delay: Duration::from_millis(10 * u64::from(frame.delay)),
    }
}

/// This decoder puts its frames together itself.
fn webp_frame(decoder: &mut image_webp::WebPDecoder<Cursor<&[u8]>>) -> Result<StoredFrame, String> {
    let mut bytes = zeros(decoder.output_buffer_size().unwrap_or(0))?;
    let milliseconds = decoder.read_frame(&mut bytes).map_err(damaged)?;
    Ok(StoredFrame {
        left: 0,
        top: 0,
        width: decoder.dimensions().0 as usize,
        pixels: to_pixels(widen(&bytes), if decoder.has_alpha() { 4 } else { 3 }),
        blends: false,
        disposal: Disposal::Keep,
        delay: Duration::from_millis(milliseconds.into()),
    })
}
