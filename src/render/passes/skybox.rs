//! The skybox pass: fills what the objects left with the environment.

use glam::{Vec3, Vec4Swizzles};

use crate::error::Result;
use crate::render::draw::{Frame, Resources, SampleLayer, uniforms, working_color};
use crate::scene::ColorSpace;
use crate::shader::{Define, Feature, Flag, ShaderKind, Variant};

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, layer: &SampleLayer<'_>) -> Result<()> {
    if !frame.tables().has_sky() {
        return Ok(());
    }
    let tables = frame.tables();
    let blur = tables.environment.as_ref().map_or(0.0, |environment| environment.blur.0);
    let suns = &frame.stage.lighting.lights[tables.light.len()..];
    let variant = Variant::new(ShaderKind::Skybox)
        .with(if blur > 0.0 { Define::from(Feature::Ibl) } else { Flag::Environment.into() })
        .with(Define::Suns(suns.len()))
        .with_if(tables.is_hdr(), Feature::Hdr)
        .with_if(tables.image.color_space == ColorSpace::Linear, Flag::Linear);
    let program = resources.use_program(frame.stage, working_color::with_early_tone_map(variant, frame), None)?;
    uniforms::set_environment(&program, frame);
    uniforms::set_exposure(&program, frame);
    program.set("u_blur", &[blur as f32]);
    let vectors = suns.iter().flat_map(|sun| [sun.position.truncate().as_vec3(), sun.color]).chain([Vec3::ZERO]);
    program.set("u_suns", &vectors.flat_map(|vector| vector.to_array()).collect::<Vec<_>>());
    let crop = layer.viewpoint.tile_transform.crop;
    let view = &frame.stage.view;
    let scale = view.sky_half_size.as_vec2() / crop.xy();
    let shift = -crop.zw() * scale - (view.principal_point * view.sky_half_size).as_vec2();
    program.set("u_sky_rays", &[scale.x, scale.y, shift.x, shift.y]);
    resources.draw_screen();
    Ok(())
}
