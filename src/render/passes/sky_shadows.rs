//! The shadows and the bounce of image-based light, from many small reflective shadow maps. The objects are drawn from
//! each cell of the sky, and then each texel of what the camera sees asks every map whether that cell is hidden, and by what.

use std::rc::Rc;

use glam::{DMat4, DVec3, Vec2};

use crate::error::Result;
use crate::gl::TargetFormat::{Rgba16F, Rgba32F};
use crate::gl::{Blend, DepthMode, Framebuffer, Program, Rect};
use crate::render::draw::{
    DrawCall, Frame, PassState, RenderTarget, Resources, ScreenGrid, ShadingInputs, SkyShadow, Viewpoint, mesh_pass,
};
use crate::scene::Quality;
use crate::shader::{Feature, ShaderKind};
use crate::stage::{NO_CASTER, SkyMap, SkyMaps, Stage};

const ATLAS: RenderTarget = RenderTarget::with_depth("sky maps", &[Rgba16F]);
const GUIDE: RenderTarget = RenderTarget::with_depth("sky guide", &[Rgba32F]);
const SUMS: RenderTarget = RenderTarget::color_only("sky sums", &[Rgba32F; 4]);
const SHADOW: RenderTarget = RenderTarget::color_only("sky shadow", &[Rgba32F; 2]);
/// The blur and the shading read this many texels round what the objects cover.
const MARGIN: u32 = 8;

/// The result with nothing in it, if the picture has one.
pub fn allocate(resources: &mut Resources, frame: &Frame<'_>) -> Result<Option<SkyShadow>> {
    if frame.stage.shadows.sky.is_none() {
        return Ok(None);
    }
    let grid = grid(frame.stage);
    let (guide, shadow) = (resources.framebuffer(GUIDE, grid.size)?, resources.framebuffer(SHADOW, grid.size)?);
    Ok(Some(SkyShadow { grid, guide, shadow }))
}

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, inputs: &ShadingInputs) -> Result<Option<SkyShadow>> {
    let stage = frame.stage;
    let (Some(maps), Some(result)) = (&stage.shadows.sky, allocate(resources, frame)?) else { return Ok(None) };
    let atlas = draw_maps(resources, frame, inputs, maps)?;
    resources.lap("sky maps");
    draw_guide(resources, frame, inputs, &result)?;
    resources.lap("sky guide");
    let sums = gather(resources, stage, maps, &result.grid, &atlas, &result.guide)?;
    resources.lap("sky gather");
    take_ratios(resources, stage, &sums, &result)?;
    blur(resources, stage, &result)?;
    resources.lap("sky blur");
    Ok(Some(result))
}

fn grid(stage: &Stage) -> ScreenGrid {
    match stage.scene.tables.shadows.as_ref().map(|shadows| shadows.quality) {
        Some(Quality::Low) => ScreenGrid::new(stage, 2, 512, MARGIN),
        Some(Quality::High) => ScreenGrid::new(stage, 1, 2048, MARGIN),
        // A small picture's shade is as sharp, for its size, as that of the default one.
        _ => ScreenGrid::halved(stage, 384, 1024, MARGIN),
    }
}

fn draw_maps(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    maps: &SkyMaps,
) -> Result<Rc<Framebuffer>> {
    let atlas = resources.framebuffer(ATLAS, maps.atlas_size())?;
    atlas.bind(0, Rect::sized(maps.atlas_size()));
    atlas.clear(&[[NO_CASTER, 0.0, 0.0, 0.0]]);
    let mut viewpoints = Vec::new();
    for (map, number) in maps.maps.iter().zip(0..) {
        viewpoints.push(Viewpoint::sky(map.projection, Rect::atlas_tile(number, maps.columns, maps.side)));
    }
    let casters: Vec<DrawCall<'_>> =
        frame.shadow_casters().into_iter().map(DrawCall::with_shadow_lod).collect::<Result<_>>()?;
    let state = PassState {
        depth: DepthMode::WriteClamped,
        extra: Some((Feature::Bounce, &|program| set_bounce_uniforms(program, maps))),
        ..PassState::opaque(ShaderKind::ShadowCaster)
    };
    mesh_pass::draw(resources, frame, inputs, &Vec::from_iter(&casters), &viewpoints, state)?;
    Ok(atlas)
}

fn set_bounce_uniforms(program: &Program, maps: &SkyMaps) {
    let (ground, ground_light) = maps.ground.unwrap_or_default();
    program.set("tr_surrounding_light", maps.surrounding_light.map(|light| light.to_array()).as_flattened());
    program.set("tr_ground_light", &ground_light.to_array());
    program.set("tr_sky_maps", &[maps.side as f32, maps.columns as f32]);
    program.set("tr_ground_object", &[ground as f32]);
    program.set("tr_sky_unit", &[maps.unit.max(1e-20)]);
}

fn draw_guide(resources: &mut Resources, frame: &Frame<'_>, inputs: &ShadingInputs, result: &SkyShadow) -> Result<()> {
    result.guide.bind(0, Rect::sized(result.grid.size));
    result.guide.clear(&[[0.0, 1.0, 0.0, 0.0]]);
    let viewpoints = [Viewpoint::camera_for_grid(frame, &result.grid)];
    let state = PassState::opaque(ShaderKind::SkyGuide);
    mesh_pass::draw(resources, frame, inputs, &frame.shadow_receivers(), &viewpoints, state)
}

fn gather(
    resources: &mut Resources,
    stage: &Stage,
    maps: &SkyMaps,
    grid: &ScreenGrid,
    atlas: &Framebuffer,
    guide: &Framebuffer,
) -> Result<Rc<Framebuffer>> {
    let sums = resources.framebuffer(SUMS, grid.size)?;
    sums.bind(0, grid.area);
    sums.clear(&[[0.0; 4]; 4]);
    let program = resources.use_program(stage, grid.variant(ShaderKind::SkyGather), None)?;
    grid.set_guide_uniforms(&program);
    program.set_texture("u_guide", &guide.colors[0]);
    program.set_texture("u_atlas", &atlas.colors[0]);
    program.set("u_side", &[maps.side as f32]);
    for (batch, first) in maps.maps.chunks(SkyMaps::BATCH).zip((0..).step_by(SkyMaps::BATCH)) {
        for (index, map) in batch.iter().enumerate() {
            let number = first + index as u32;
            set_cell(&program, index, map, number, Rect::atlas_tile(number, maps.columns, maps.side));
        }
        program.set("u_batch", &hidden_side(batch));
        resources.blend_screen(Blend::Add);
    }
    Ok(sums)
}

/// The axis of a cone round the cells, and the cosine to it under which a surface faces none of them.
fn hidden_side(batch: &[SkyMap]) -> [f32; 4] {
    let directions = || batch.iter().map(|map| -map.projection.row(2).truncate().normalize());
    let axis = directions().sum::<DVec3>().normalize_or(DVec3::Z);
    let widest = directions().map(|direction| direction.dot(axis)).fold(1.0, f64::min);
    let limit = if widest > 0.0 { -(1.0 - widest * widest).sqrt() } else { -2.0 };
    axis.extend(limit).as_vec4().to_array()
}

fn set_cell(program: &Program, index: usize, map: &SkyMap, number: u32, tile: Rect) {
    /// The steps of the R2 sequence.
    const AIM_STEP: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);
    let set = |field: &str, values: &[f32]| program.set(&format!("u_cells[{index}].{field}"), values);
    let half_side = f64::from(tile.width) / 2.0;
    let clip_to_texels = DMat4::from_translation(DVec3::new(half_side, half_side, map.half_depth))
        * DMat4::from_scale(DVec3::new(half_side, half_side, -map.half_depth));
    let from_view = clip_to_texels * map.projection;
    let texels_a_unit = from_view.row(0).truncate().length();
    for (row, field) in ["right", "up", "toward"].into_iter().enumerate() {
        let row = from_view.row(row);
        set(field, &(row.truncate() / texels_a_unit).extend(row.w).as_vec4().to_array());
    }
    set("texels_a_unit", &[texels_a_unit as f32]);
    set("corner", &[tile.x as f32, tile.y as f32]);
    set("power", &map.power.to_array());
    set("solid_angle", &[map.solid_angle]);
    set("size", &[map.size]);
    set("half_depth", &[map.half_depth as f32]);
    set("aim_shift", &(AIM_STEP * (number + 1) as f32).fract().to_array());
}

fn take_ratios(resources: &mut Resources, stage: &Stage, sums: &Framebuffer, result: &SkyShadow) -> Result<()> {
    let SkyShadow { grid, shadow, .. } = result;
    shadow.bind(0, grid.area);
    let program = resources.use_program(stage, grid.variant(ShaderKind::SkyRatio), None)?;
    for (name, texture) in ["u_seen", "u_total", "u_bounce", "u_specular_bounce"].into_iter().zip(&sums.colors) {
        program.set_texture(name, texture);
    }
    resources.draw_screen();
    Ok(())
}

/// A joint bilateral filter, in place: across, and then up.
fn blur(resources: &mut Resources, stage: &Stage, result: &SkyShadow) -> Result<()> {
    let SkyShadow { grid, guide, shadow } = result;
    let between = resources.framebuffer(RenderTarget { name: "half-blurred sky shadow", ..SHADOW }, grid.size)?;
    let program = resources.use_program(stage, grid.variant(ShaderKind::SkyBlur), None)?;
    grid.set_guide_uniforms(&program);
    program.set_texture("u_guide", &guide.colors[0]);
    for (from, to, step) in [(shadow, &between, [1.0, 0.0]), (&between, shadow, [0.0, 1.0])] {
        to.bind(0, grid.area);
        program.set_texture("u_factors", &from.colors[0]);
        program.set_texture("u_specular", &from.colors[1]);
        program.set("u_step", &step);
        resources.draw_screen();
    }
    Ok(())
}
