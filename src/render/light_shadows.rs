//! The shadow maps of the lights and suns.

use std::rc::Rc;

use glam::DMat4;

use super::frame::Frame;
use super::resources::{Resources, Target};
use super::surface::{self, State, Viewpoint};
use crate::error::Result;
use crate::gl::{Blend, Depth, Framebuffer, Program, Rect, TargetFormat, TextureShape};
use crate::shader::{Feature, Kind};
use crate::stage::{LightMaps, MapLens};

/// The height where there is no caster.
pub const NO_CASTER: f32 = -1e4;

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, maps: &LightMaps) -> Result<Rc<Framebuffer>> {
    let formats: &[_] = if has_translucent_casters(frame) { &[TargetFormat::Rgba32F] } else { &[TargetFormat::R32F] };
    let target = Target { name: "light maps", shape: TextureShape::Flat, formats, depth: true };
    let atlas = resources.framebuffer(target, maps.atlas_size())?;
    atlas.bind(0, Rect::sized(maps.atlas_size()));
    atlas.clear(&[[NO_CASTER, NO_CASTER, 0.0, 0.0]]);
    for map in &maps.maps {
        let tile = |(projection, number): (&DMat4, u32)| {
            Viewpoint::light(*projection, tile_area(number, maps.columns, maps.side))
        };
        let viewpoints: Vec<Viewpoint> = map.projections.iter().zip(map.first_tile..).map(tile).collect();
        // An orthographic window is no deeper than the casters in it, but the ground runs on.
        let (opaque_depth, translucent_depth) = match map.lens {
            MapLens::Orthographic => (Depth::NearestUnclipped, Depth::InFrontUnclipped),
            MapLens::Perspective | MapLens::Cube => (Depth::Nearest, Depth::InFront),
        };
        for (is_translucent, blend, depth) in
            [(false, Blend::Replace, opaque_depth), (true, Blend::Greatest, translucent_depth)]
        {
            let casters = frame.draws.iter().filter(|call| call.item.casts_shadows());
            let casters = casters.filter(|call| call.item.lets_light_through() == is_translucent);
            surface::draw(
                resources,
                frame,
                casters,
                &viewpoints,
                State { blend, depth, ..State::opaque(Kind::Caster) },
            )?;
        }
    }
    Ok(atlas)
}

fn has_translucent_casters(frame: &Frame<'_>) -> bool {
    frame.stage.items.iter().any(|item| item.lets_light_through())
}

pub fn tile_area(number: u32, columns: u32, side: u32) -> Rect {
    Rect { x: number % columns * side, y: number / columns * side, width: side, height: side }
}

/// What a program that reads the maps needs.
pub fn features(frame: &Frame<'_>) -> &'static [Feature] {
    match frame.light_atlas {
        None => &[],
        Some(_) if has_translucent_casters(frame) => &[Feature::LightShadows, Feature::TranslucentShadows],
        Some(_) => &[Feature::LightShadows],
    }
}

pub fn bind(program: &Program, frame: &Frame<'_>) {
    let (Some(atlas), Some(maps)) = (&frame.light_atlas, &frame.stage.shadows.lights) else { return };
    program.set_texture("tr_light_atlas", &atlas.colors[0]);
    program.set("tr_light_tiles", &[maps.side as f32, maps.columns as f32]);
    for (index, map) in maps.maps.iter().enumerate() {
        let set = |field: &str, values: &[f32]| program.set(&format!("tr_light_maps[{index}].{field}"), values);
        set("from_view", &DMat4::from(map.from_view).as_mat4().to_cols_array());
        set("lens", &[map.lens as u8 as f32]);
        set("texel_scale", &[map.texel_scale as f32]);
        set("height_scale", &[map.height_scale as f32]);
        set("spread", &[map.spread as f32]);
        set("top", &[map.top as f32]);
        set("taps", &[map.taps as f32]);
        set("first_tile", &[map.first_tile as f32]);
    }
}
