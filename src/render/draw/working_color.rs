//! The colour space and the format in which samples are stored, and the background in those.

use std::rc::Rc;

use super::frame::{Frame, PixelType};
use super::resources::{RenderTarget, Resources};
use super::sampling::Coverage;
use crate::error::Result;
use crate::gl::{Framebuffer, TargetFormat};
use crate::scene::{Color, ColorSpace, Image, Pass, Tables};
use crate::shader::{Define, Feature, Variant};

/// What shows where no object is, in whole bytes.
pub fn background(image: &Image) -> Color {
    let bytes = if image.pass == Pass::Ao { [255; 4] } else { image.background.bytes() };
    Color(if bytes[3] == 0 { [0.0; 4] } else { bytes.map(|byte| f64::from(byte) / 255.0) })
}

/// The background in the samples' space, premultiplied.
pub fn working_background(tables: &Tables, pixel_type: PixelType) -> [f32; 4] {
    if tables.image.pass == Pass::Ao && pixel_type == PixelType::Floats {
        // Unoccluded, with zero coverage.
        return [1.0, 1.0, 1.0, 0.0];
    }
    let color = background(&tables.image);
    let [r, g, b] = color.rgb(tables.sample_space());
    let alpha = color.0[3] as f32;
    [r * alpha, g * alpha, b * alpha, alpha]
}

/// Whether the tone map is applied to each surface as it is drawn. Otherwise the resolve applies it.
pub fn is_tone_mapped_early(frame: &Frame<'_>) -> bool {
    frame.stage.tone_maps_each_surface() && frame.output.pixel_type == PixelType::Integers
}

/// For the shader of a surface whose colour is light.
pub fn with_early_tone_map(variant: Variant, frame: &Frame<'_>) -> Variant {
    let is_early = is_tone_mapped_early(frame);
    variant.with_if(is_early, Feature::EarlyToneMap).with_if(is_early, Define::ToneMap(frame.tables().tone_map()))
}

pub fn is_linear_light(frame: &Frame<'_>) -> bool {
    frame.tables().sample_space() == ColorSpace::Linear && frame.image().pass != Pass::Ao
}

/// One sample of display colour is already the finished pixel.
pub fn needs_no_resolve(frame: &Frame<'_>) -> bool {
    frame.pattern.coverage == Coverage::Centre
        && sample_format(frame) == [TargetFormat::Rgba8]
        && !frame.output.luminance
        && frame.backdrop.is_none()
}

fn sample_format(frame: &Frame<'_>) -> &'static [TargetFormat] {
    if frame.image().pass.is_measured() || frame.output.pixel_type == PixelType::Floats {
        &[TargetFormat::Rgba32F]
    } else if is_linear_light(frame) || frame.stage.has_alpha_blending() {
        &[TargetFormat::Rgba16F]
    } else {
        &[TargetFormat::Rgba8]
    }
}

pub fn clear_color(frame: &Frame<'_>) -> [f32; 4] {
    if needs_no_resolve(frame) { background(frame.image()).0.map(|channel| channel as f32) } else { [0.0; 4] }
}

/// What the colour passes draw into.
pub fn sample_framebuffer(resources: &mut Resources, frame: &Frame<'_>, size: [u32; 2]) -> Result<Rc<Framebuffer>> {
    let target =
        RenderTarget { shape: frame.pattern.shape(), ..RenderTarget::with_depth("samples", sample_format(frame)) };
    resources.framebuffer(target, size)
}
