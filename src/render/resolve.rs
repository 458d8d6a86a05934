//! The resolve pass: from samples to finished pixels. It is a shader of our own because the driver's
//! blit is slow to start, and cannot un-premultiply or average in linear light.

use std::rc::Rc;

use super::PixelType;
use super::frame::Frame;
use super::resources::{Resources, Target};
use super::samples::Coverage;
use crate::error::Result;
use crate::gl::{Framebuffer, Rect, TargetFormat, TextureShape};
use crate::scene::{Color, ColorSpace, Image, Pass, Tables};
use crate::shader::{Define, Feature, Kind, Variant};
use crate::stage::Item;

/// What shows where no object is, in whole bytes.
pub fn background(image: &Image) -> Color {
    let bytes = if image.pass == Pass::Ao { [255; 4] } else { image.background.bytes() };
    Color(if bytes[3] == 0 { [0.0; 4] } else { bytes.map(|byte| f64::from(byte) / 255.0) })
}

/// The space that samples are stored and averaged in.
pub fn sample_space(tables: &Tables) -> ColorSpace {
    if tables.is_hdr() { ColorSpace::Linear } else { tables.image.color_space }
}

/// The background in that space, premultiplied.
pub fn working_background(tables: &Tables, pixel_type: PixelType) -> [f32; 4] {
    if tables.image.pass == Pass::Ao && pixel_type == PixelType::Floats {
        // Open, but not covered.
        return [1.0, 1.0, 1.0, 0.0];
    }
    let color = background(&tables.image);
    let [r, g, b] = color.rgb(sample_space(tables));
    let alpha = color.0[3] as f32;
    [r * alpha, g * alpha, b * alpha, alpha]
}

fn is_light(frame: &Frame<'_>) -> bool {
    sample_space(&frame.stage.scene.tables) == ColorSpace::Linear && frame.image().pass != Pass::Ao
}

/// One sample of display colour is already the finished pixel.
fn is_direct(frame: &Frame<'_>) -> bool {
    frame.pattern.coverage == Coverage::Centre
        && sample_format(frame) == [TargetFormat::Rgba8]
        && !frame.output.luminance
}

pub fn sample_format(frame: &Frame<'_>) -> &'static [TargetFormat] {
    let blends = frame.image().pass == Pass::Color && frame.stage.items.iter().any(Item::is_blended);
    let blends = blends || frame.stage.scene.tables.canvas.is_some() && frame.image().background.0[3] < 1.0;
    if frame.image().pass.is_measured() || frame.output.pixel_type == PixelType::Floats {
        &[TargetFormat::Rgba32F]
    } else if is_light(frame) || blends {
        &[TargetFormat::Rgba16F]
    } else {
        &[TargetFormat::Rgba8]
    }
}

pub fn clear_color(frame: &Frame<'_>) -> [f32; 4] {
    if is_direct(frame) { background(frame.image()).0.map(|channel| channel as f32) } else { [0.0; 4] }
}

pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    samples: Rc<Framebuffer>,
    size: [u32; 2],
) -> Result<Rc<Framebuffer>> {
    if is_direct(frame) || frame.image().pass.is_measured() {
        return Ok(samples);
    }
    let is_bytes = frame.output.pixel_type == PixelType::Integers;
    let formats: &[TargetFormat] = if is_bytes { &[TargetFormat::Rgba8] } else { &[TargetFormat::Rgba32F] };
    let resolved =
        resources.framebuffer(Target { name: "resolved", shape: TextureShape::Flat, formats, depth: false }, size)?;
    let tables = &frame.stage.scene.tables;
    let background = working_background(tables, frame.output.pixel_type);
    let variant = Variant::new(Kind::Resolve)
        .with(Define::Scale(frame.pattern.scale))
        .with(Define::Samples(frame.pattern.count()))
        .with_if(frame.pattern.coverage == Coverage::Multisampled, Define::Multisampled)
        .with_if(is_bytes && background[3] < 1.0, Define::StraightAlpha)
        .with_if(is_bytes && is_light(frame), Define::EncodeSrgb)
        .with_if(is_bytes && tables.is_hdr(), Feature::Hdr)
        .with(Define::ToneMap(tables.tone_map()))
        .with_if(frame.output.luminance, Define::Luminance);
    resolved.bind(0, Rect::sized(size));
    let program = resources.use_program(frame.stage, variant, None)?;
    program.set_texture("u_samples", &samples.colors[0]);
    program.set("u_background", &background);
    resources.draw_screen();
    Ok(resolved)
}
