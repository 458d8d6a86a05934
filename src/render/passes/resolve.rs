//! The resolve: from samples to finished pixels, with tone mapping. It is a shader of our own because the driver's
//! blit is slow to start, and cannot un-premultiply or average in linear light.

use std::rc::Rc;

use glam::{Affine2, Mat3, UVec2};

use crate::error::Result;
use crate::gl::{Framebuffer, Rect, TargetFormat};
use crate::render::draw::{Band, Coverage, Frame, PixelType, RenderTarget, Resources, working_color};
use crate::scene::ToneMap;
use crate::shader::{Define, Feature, Flag, ShaderKind, Variant};

pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    samples: Rc<Framebuffer>,
    band: Band,
) -> Result<Rc<Framebuffer>> {
    if working_color::needs_no_resolve(frame) || frame.image().pass.is_measured() {
        return Ok(samples);
    }
    let size = band.size(1);
    let is_bytes = frame.output.pixel_type == PixelType::Integers;
    let formats: &[TargetFormat] = if is_bytes { &[TargetFormat::Rgba8] } else { &[TargetFormat::Rgba32F] };
    let resolved = resources.framebuffer(RenderTarget::color_only("resolved", formats), size)?;
    let tables = frame.tables();
    let background = working_color::working_background(tables, frame.output.pixel_type);
    let variant = Variant::new(ShaderKind::Resolve)
        .with(Define::Scale(frame.pattern.scale))
        .with(Define::Samples(frame.pattern.count()))
        .with_if(frame.pattern.coverage == Coverage::Multisampled, Flag::Multisampled)
        .with_if(is_bytes && background[3] < 1.0, Flag::StraightAlpha)
        .with_if(is_bytes && working_color::is_linear_light(frame), Flag::EncodeSrgb)
        .with_if(is_bytes && tables.is_hdr(), Feature::Hdr)
        .with(Define::ToneMap(if working_color::is_tone_mapped_early(frame) {
            ToneMap::None
        } else {
            tables.tone_map()
        }))
        .with_if(frame.backdrop.is_some(), Feature::Backdrop)
        .with_if(frame.output.luminance, Flag::Luminance);
    resolved.bind(0, Rect::sized(size));
    let program = resources.use_program(frame.stage, variant, None)?;
    program.set_texture("u_samples", &samples.colors[0]);
    program.set("u_background", &background);
    if let Some((texture, backdrop)) = frame.backdrop.as_ref().zip(frame.stage.backdrop.as_ref()) {
        let picture = UVec2::from(frame.image().size.0).as_vec2();
        let corner = UVec2::new(band.area().x, band.area().y).as_vec2();
        let to_uv = backdrop.uv_transform() * Affine2::from_scale(picture.recip()) * Affine2::from_translation(corner);
        program.set_texture("tr_backdrop", texture);
        program.set("tr_backdrop_uv", &Mat3::from(to_uv).to_cols_array());
    }
    resources.draw_screen();
    Ok(resolved)
}
