//! The skybox pass: fills what the objects left with the environment.

use glam::{Vec3, Vec4Swizzles};

use super::bind;
use super::frame::Frame;
use super::resources::Resources;
use super::samples::Window;
use crate::error::Result;
use crate::scene::ColorSpace;
use crate::shader::{Define, Feature, Kind, Variant};

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, window: &Window) -> Result<()> {
    if !frame.stage.scene.tables.has_sky() {
        return Ok(());
    }
    let tables = &frame.stage.scene.tables;
    let blur = tables.environment.as_ref().map_or(0.0, |environment| environment.blur.0);
    let suns = &frame.stage.lighting.lights[tables.light.len()..];
    let variant = Variant::new(Kind::Skybox)
        .with(if blur > 0.0 { Feature::Sky.into() } else { Define::Environment })
        .with(Define::Suns(suns.len()))
        .with_if(tables.is_hdr(), Feature::Hdr)
        .with_if(tables.image.color_space == ColorSpace::Linear, Define::Linear);
    let program = resources.use_program(frame.stage, variant, None)?;
    bind::environment(&program, frame);
    bind::exposure(&program, frame);
    program.set("u_blur", &[blur as f32]);
    let vectors = suns.iter().flat_map(|sun| [sun.position.truncate().as_vec3(), sun.color]).chain([Vec3::ZERO]);
    program.set("u_suns", &vectors.flat_map(|vector| vector.to_array()).collect::<Vec<_>>());
    let view = &frame.stage.view;
    let scale = view.sky_half.as_vec2() / window.crop.xy();
    let shift = -window.crop.zw() * scale - (view.centre * view.sky_half).as_vec2();
    program.set("u_sky_rays", &[scale.x, scale.y, shift.x, shift.y]);
    resources.draw_screen();
    Ok(())
}
