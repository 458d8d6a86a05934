//! Screen-space ambient occlusion: a G-buffer, the occlusion of each of its texels, and a bilateral blur.

use std::f32::consts::TAU;
use std::rc::Rc;

use glam::{Vec2, Vec3};

use crate::error::Result;
use crate::gl::{Framebuffer, Rect, TargetFormat};
use crate::render::draw::{
    AmbientOcclusion, Frame, PassState, RenderTarget, Resources, ScreenGrid, ShadingInputs, Viewpoint, mesh_pass,
};
use crate::scene::{Kernel, Pass, Ssao};
use crate::shader::{Define, Flag, ShaderKind};
use crate::stage::Stage;

/// View depth; and the normal with the object's number.
const GBUFFER: RenderTarget = RenderTarget::with_depth("g-buffer", &[TargetFormat::R32F, TargetFormat::Rgba16F]);
const MAP: RenderTarget = RenderTarget::color_only("occlusion", &[TargetFormat::Rgba32F]);
/// The depth of the background: further than anything, yet finite when it is squared.
const BACKGROUND_DEPTH: f32 = 1e18;
/// The longest side of the map, which bounds its memory for any picture.
const LONGEST_SIDE: u32 = 2048;
const SEED: u32 = 0x0070_a0a0;
/// The 4x4 Bayer matrix: neighbours get rotations that are far apart.
const NOISE_TILE: [u8; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

/// The result with nothing in it, if the picture has one.
pub fn allocate(resources: &mut Resources, frame: &Frame<'_>) -> Result<Option<AmbientOcclusion>> {
    let (Some(settings), Pass::Color | Pass::Ao) = (&frame.tables().ssao, frame.image().pass) else { return Ok(None) };
    let factor = settings.downsample.map_or(ScreenGrid::usual_factor(frame.stage), |count| count.0);
    let longest_side = LONGEST_SIDE.min(resources.gl.driver().max_texture_size);
    let grid = ScreenGrid::new(frame.stage, factor, longest_side, 3 + settings.blur.0);
    Ok(Some(AmbientOcclusion { map: resources.framebuffer(MAP, grid.size)?, grid }))
}

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, inputs: &ShadingInputs) -> Result<Option<AmbientOcclusion>> {
    let (Some(settings), Some(result)) = (&frame.tables().ssao, allocate(resources, frame)?) else { return Ok(None) };
    let gbuffer = draw_gbuffer(resources, frame, inputs, &result.grid)?;
    resources.lap("g-buffer");
    draw_occlusion(resources, frame.stage, settings, &gbuffer, &result)?;
    resources.lap("occlusion");
    if settings.blur.0 >= 2 {
        blur(resources, frame.stage, settings.blur.0, &gbuffer, &result)?;
    }
    resources.lap("blur");
    Ok(Some(result))
}

fn draw_gbuffer(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    grid: &ScreenGrid,
) -> Result<Rc<Framebuffer>> {
    let gbuffer = resources.framebuffer(GBUFFER, grid.size)?;
    gbuffer.bind(0, Rect::sized(grid.size));
    gbuffer.clear(&[[BACKGROUND_DEPTH; 4], [0.0, 0.0, 1.0, 0.0]]);
    let mut calls = frame.shadow_receivers();
    calls.retain(|call| !call.renderable.material.is_translucent());
    let viewpoints = [Viewpoint::camera_for_grid(frame, grid)];
    mesh_pass::draw(resources, frame, inputs, &calls, &viewpoints, PassState::opaque(ShaderKind::GBuffer))?;
    Ok(gbuffer)
}

/// Points spread evenly through the volume, rather than bunched at the centre, and for the hemisphere
/// weighted by the cosine. Heights are stratified; rotations and lengths follow the R2 sequence from a seeded start.
fn kernel(kind: Kernel, count: u32) -> Vec<[f32; 3]> {
    let start = Vec2::new((SEED & 0xfff) as f32, (SEED >> 12) as f32) / 4096.0;
    let mut points = Vec::new();
    for index in 0..count {
        let share = (index as f32 + 0.5) / count as f32;
        let Vec2 { x: turn, y: volume } = (start + index as f32 * Vec2::new(0.754_877_7, 0.569_840_3)).fract();
        let z = if kind == Kernel::Hemisphere { (1.0 - share).sqrt() } else { 1.0 - 2.0 * share };
        let direction: Vec3 = (Vec2::from_angle(TAU * turn) * (1.0 - z * z).sqrt()).extend(z);
        points.push((direction * volume.cbrt()).to_array());
    }
    points
}

fn draw_occlusion(
    resources: &mut Resources,
    stage: &Stage,
    settings: &Ssao,
    gbuffer: &Framebuffer,
    AmbientOcclusion { grid, map }: &AmbientOcclusion,
) -> Result<()> {
    map.bind(0, grid.area);
    let variant = grid.variant(ShaderKind::Ssao).with(Define::Samples(settings.samples.0));
    let program =
        resources.use_program(stage, variant.with_if(settings.kernel == Kernel::Sphere, Flag::Sphere), None)?;
    grid.set_ssao_uniforms(&program);
    program.set_texture("u_depth", &gbuffer.colors[0]);
    program.set_texture("u_surface", &gbuffer.colors[1]);
    program.set("u_kernel", kernel(settings.kernel, settings.samples.0).as_flattened());
    let noise = NOISE_TILE.map(|step| Vec2::from_angle(TAU * f32::from(step) / 16.0).to_array());
    program.set("u_noise", noise.as_flattened());
    program.set("u_radius", &[stage.ssao_radius as f32]);
    program.set("u_range", &[(stage.ssao_radius * settings.range.0) as f32]);
    resources.draw_screen();
    Ok(())
}

/// In place: across and then up, over `width` texels, without crossing depth edges.
fn blur(
    resources: &mut Resources,
    stage: &Stage,
    width: u32,
    gbuffer: &Framebuffer,
    AmbientOcclusion { grid, map }: &AmbientOcclusion,
) -> Result<()> {
    let between = resources.framebuffer(RenderTarget { name: "half-blurred occlusion", ..MAP }, grid.size)?;
    let program = resources.use_program(stage, grid.variant(ShaderKind::SsaoBlur).with(Define::Window(width)), None)?;
    grid.set_ssao_uniforms(&program);
    program.set_texture("u_surface", &gbuffer.colors[1]);
    for (from, to, step) in [(map, &between, [1.0, 0.0]), (&between, map, [0.0, 1.0])] {
        to.bind(0, grid.area);
        program.set_texture("u_occlusion", &from.colors[0]);
        program.set("u_step", &step);
        resources.draw_screen();
    }
    Ok(())
}
