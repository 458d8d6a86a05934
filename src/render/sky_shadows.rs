//! The sky's shadow and bounce. The objects are drawn small from each cell of the sky, and then each texel of what the
//! camera sees asks every such map whether that cell is hidden, and by what.

use std::rc::Rc;

use glam::{DMat4, DVec3, Vec2};

use super::Renderer;
use super::draw_call::DrawCall;
use super::frame::Frame;
use super::grid::MapGrid;
use super::light_shadows::{NO_CASTER, tile_area};
use super::resources::{Resources, Target};
use super::surface::{self, State, Viewpoint};
use crate::error::Result;
use crate::gl::TargetFormat::{Rgba16F, Rgba32F};
use crate::gl::{Blend, Depth, Framebuffer, Program, Rect, TextureShape};
use crate::scene::Quality;
use crate::shader::{Feature, Kind};
use crate::stage::{SkyMap, SkyMaps, Stage};

const ATLAS: Target = Target { name: "sky maps", shape: TextureShape::Flat, formats: &[Rgba16F], depth: true };
const GUIDE: Target = Target { name: "sky guide", shape: TextureShape::Flat, formats: &[Rgba32F], depth: true };
const SUMS: Target = Target { name: "sky sums", shape: TextureShape::Flat, formats: &[Rgba32F; 4], depth: false };
const SHADOW: Target = Target { name: "sky shadow", shape: TextureShape::Flat, formats: &[Rgba32F; 2], depth: false };
/// The blur and the lighting pass read this many texels round what the objects cover.
const MARGIN: u32 = 8;

pub struct SkyShadow {
    grid: MapGrid,
    guide: Rc<Framebuffer>,
    shadow: Rc<Framebuffer>,
}

pub fn draw(renderer: &mut Renderer, frame: &Frame<'_>, maps: &SkyMaps) -> Result<SkyShadow> {
    let stage = frame.stage;
    let grid = grid(stage);
    let atlas = draw_maps(&mut renderer.resources, frame, maps)?;
    renderer.lap("sky maps");
    let guide = draw_guide(&mut renderer.resources, frame, &grid)?;
    renderer.lap("sky guide");
    let sums = gather(&mut renderer.resources, stage, maps, &grid, &atlas, &guide)?;
    renderer.lap("sky gather");
    let shadow = take_ratios(&mut renderer.resources, stage, &grid, &sums)?;
    blur(&mut renderer.resources, stage, &grid, &guide, &shadow)?;
    renderer.lap("sky blur");
    Ok(SkyShadow { grid, guide, shadow })
}

fn grid(stage: &Stage) -> MapGrid {
    match stage.scene.tables.shadows.as_ref().map(|shadows| shadows.quality) {
        Some(Quality::Low) => MapGrid::new(stage, 2, 512, MARGIN),
        Some(Quality::High) => MapGrid::new(stage, 1, 2048, MARGIN),
        // A small picture's shade is as sharp, for its size, as that of the default one.
        _ => MapGrid::halved(stage, 384, 1024, MARGIN),
    }
}

fn draw_maps(resources: &mut Resources, frame: &Frame<'_>, maps: &SkyMaps) -> Result<Rc<Framebuffer>> {
    let atlas = resources.framebuffer(ATLAS, maps.atlas_size())?;
    atlas.bind(0, Rect::sized(maps.atlas_size()));
    atlas.clear(&[[NO_CASTER, 0.0, 0.0, 0.0]]);
    let tile =
        |(map, number): (&SkyMap, u32)| Viewpoint::light(map.projection, tile_area(number, maps.columns, maps.side));
    let viewpoints: Vec<Viewpoint> = maps.maps.iter().zip(0..).map(tile).collect();
    let casters = frame.draws.iter().filter(|call| call.item.casts_shadows());
    let casters: Vec<DrawCall<'_>> = casters.map(DrawCall::with_shadow_lod).collect::<Result<_>>()?;
    let set_light = |program: &Program| {
        let (ground, ground_light) = maps.ground.unwrap_or_default();
        program.set("tr_surrounding_light", maps.surrounding_light.map(|light| light.to_array()).as_flattened());
        program.set("tr_ground_light", &ground_light.to_array());
        program.set("tr_sky_maps", &[maps.side as f32, maps.columns as f32]);
        program.set("tr_ground_object", &[ground as f32]);
        program.set("tr_sky_unit", &[maps.unit.max(1e-20)]);
    };
    let state = State {
        depth: Depth::NearestUnclipped,
        extra: Some((Feature::Bounce, &set_light)),
        ..State::opaque(Kind::Caster)
    };
    surface::draw(resources, frame, &casters, &viewpoints, state)?;
    Ok(atlas)
}

fn draw_guide(resources: &mut Resources, frame: &Frame<'_>, grid: &MapGrid) -> Result<Rc<Framebuffer>> {
    let guide = resources.framebuffer(GUIDE, grid.size)?;
    guide.bind(0, Rect::sized(grid.size));
    guide.clear(&[[0.0, 1.0, 0.0, 0.0]]);
    let objects = frame.draws.iter().filter(|call| call.item.object > 0);
    surface::draw(resources, frame, objects, &[Viewpoint::camera_for_map(frame, grid)], State::opaque(Kind::SkyGuide))?;
    Ok(guide)
}

fn gather(
    resources: &mut Resources,
    stage: &Stage,
    maps: &SkyMaps,
    grid: &MapGrid,
    atlas: &Framebuffer,
    guide: &Framebuffer,
) -> Result<Rc<Framebuffer>> {
    let sums = resources.framebuffer(SUMS, grid.size)?;
    sums.bind(0, grid.area);
    sums.clear(&[[0.0; 4]; 4]);
    let program = resources.use_program(stage, grid.variant(Kind::SkyGather), None)?;
    set_guide_uniforms(&program, grid);
    program.set_texture("u_guide", &guide.colors[0]);
    program.set_texture("u_atlas", &atlas.colors[0]);
    program.set("u_side", &[maps.side as f32]);
    for (batch, first) in maps.maps.chunks(SkyMaps::BATCH).zip((0..).step_by(SkyMaps::BATCH)) {
        for (index, map) in batch.iter().enumerate() {
            let number = first + index as u32;
            set_cell(&program, index, map, number, tile_area(number, maps.columns, maps.side));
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

fn take_ratios(
    resources: &mut Resources,
    stage: &Stage,
    grid: &MapGrid,
    sums: &Framebuffer,
) -> Result<Rc<Framebuffer>> {
    let shadow = resources.framebuffer(SHADOW, grid.size)?;
    shadow.bind(0, grid.area);
    let program = resources.use_program(stage, grid.variant(Kind::SkyRatio), None)?;
    for (name, texture) in ["u_seen", "u_total", "u_bounce", "u_specular_bounce"].into_iter().zip(&sums.colors) {
        program.set_texture(name, texture);
    }
    resources.draw_screen();
    Ok(shadow)
}

/// In place: across, and then up.
fn blur(
    resources: &mut Resources,
    stage: &Stage,
    grid: &MapGrid,
    guide: &Framebuffer,
    shadow: &Framebuffer,
) -> Result<()> {
    let between = resources.framebuffer(Target { name: "half-blurred sky shadow", ..SHADOW }, grid.size)?;
    let program = resources.use_program(stage, grid.variant(Kind::SkyBlur), None)?;
    set_guide_uniforms(&program, grid);
    program.set_texture("u_guide", &guide.colors[0]);
    for (from, to, step) in [(shadow, &*between, [1.0, 0.0]), (&between, shadow, [0.0, 1.0])] {
        to.bind(0, grid.area);
        program.set_texture("u_factors", &from.colors[0]);
        program.set_texture("u_specular", &from.colors[1]);
        program.set("u_step", &step);
        resources.draw_screen();
    }
    Ok(())
}

fn set_guide_uniforms(program: &Program, grid: &MapGrid) {
    program.set("tr_guide_rays", &grid.rays());
    program.set("tr_guide_last", &grid.last_texel());
}

pub fn bind(program: &Program, frame: &Frame<'_>) {
    let (Some(SkyShadow { grid, guide, shadow }), Some(maps)) = (&frame.sky_shadow, &frame.stage.shadows.sky) else {
        return;
    };
    set_guide_uniforms(program, grid);
    program.set("tr_guide_scale", &grid.scale.to_array());
    program.set("tr_sky_unit", &[maps.unit]);
    program.set_texture("tr_sky_guide", &guide.colors[0]);
    program.set_texture("tr_sky_factors", &shadow.colors[0]);
    program.set_texture("tr_sky_specular_bounce", &shadow.colors[1]);
}
