//! SSAO, pass 2: the occlusion map.

use std::f32::consts::TAU;
use std::rc::Rc;

use glam::{Vec2, Vec3};

use super::grid::MapGrid;
use super::resources::{Resources, Target};
use crate::error::Result;
use crate::gl::{Framebuffer, Program, TargetFormat, TextureShape};
use crate::scene::{Kernel, Ssao};
use crate::shader::{Define, Kind};
use crate::stage::Stage;

pub const MAP: Target =
    Target { name: "occlusion", shape: TextureShape::Flat, formats: &[TargetFormat::Rgba32F], depth: false };

/// The longest side of the map, which bounds its memory for any picture.
const LONGEST_SIDE: u32 = 2048;
const SEED: u32 = 0x0070_a0a0;
/// The 4x4 Bayer matrix: neighbours get turns that are far apart.
const NOISE_TILE: [u8; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

pub fn grid(stage: &Stage, settings: &Ssao, driver_limit: u32) -> MapGrid {
    let factor = settings.downsample.map_or(MapGrid::usual_factor(stage), |count| count.0);
    MapGrid::new(stage, factor, LONGEST_SIDE.min(driver_limit), 3 + settings.blur.0)
}

pub fn set_grid_uniforms(program: &Program, grid: &MapGrid) {
    program.set("u_map_rays", &grid.rays());
    program.set("u_map_scale", &grid.scale.to_array());
    program.set("u_last_texel", &grid.last_texel());
}

/// Points spread evenly through the volume, rather than bunched at the centre, and for the hemisphere
/// weighted by the cosine. Heights are stratified; turns and lengths follow the R2 sequence from a seeded start.
fn kernel(kind: Kernel, count: u32) -> Vec<[f32; 3]> {
    let start = Vec2::new((SEED & 0xfff) as f32, (SEED >> 12) as f32) / 4096.0;
    let point = |index: u32| {
        let share = (index as f32 + 0.5) / count as f32;
        let Vec2 { x: turn, y: volume } = (start + index as f32 * Vec2::new(0.754_877_7, 0.569_840_3)).fract();
        let z = if kind == Kernel::Hemisphere { (1.0 - share).sqrt() } else { 1.0 - 2.0 * share };
        let direction: Vec3 = (Vec2::from_angle(TAU * turn) * (1.0 - z * z).sqrt()).extend(z);
        (direction * volume.cbrt()).to_array()
    };
    (0..count).map(point).collect()
}

pub fn draw(
    resources: &mut Resources,
    stage: &Stage,
    settings: &Ssao,
    grid: &MapGrid,
    gbuffer: &Framebuffer,
) -> Result<Rc<Framebuffer>> {
    let map = resources.framebuffer(MAP, grid.size)?;
    map.bind(0, grid.area);
    let variant = grid.variant(Kind::Ssao).with(Define::Samples(settings.samples.0));
    let program =
        resources.use_program(stage, variant.with_if(settings.kernel == Kernel::Sphere, Define::Sphere), None)?;
    set_grid_uniforms(&program, grid);
    program.set_texture("u_depth", &gbuffer.colors[0]);
    program.set_texture("u_surface", &gbuffer.colors[1]);
    program.set("u_kernel", kernel(settings.kernel, settings.samples.0).as_flattened());
    let noise = NOISE_TILE.map(|step| Vec2::from_angle(TAU * f32::from(step) / 16.0).to_array());
    program.set("u_noise", noise.as_flattened());
    program.set("u_radius", &[stage.ssao_radius as f32]);
    program.set("u_range", &[(stage.ssao_radius * settings.range.0) as f32]);
    resources.draw_screen();
    Ok(map)
}
