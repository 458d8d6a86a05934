//! The shadow maps of the scene's lights, as tiles of one atlas. `shaders/shadows.glsl` filters them by PCSS.

use std::rc::Rc;

use crate::error::Result;
use crate::gl::{Blend, DepthMode, Framebuffer, Rect, TargetFormat};
use crate::render::draw::{Frame, PassState, RenderTarget, Resources, ShadingInputs, Viewpoint, mesh_pass};
use crate::shader::ShaderKind;
use crate::stage::{NO_CASTER, ShadowProjection};

/// The atlas with nothing in it, if the picture has one.
pub fn allocate(resources: &mut Resources, frame: &Frame<'_>) -> Result<Option<Rc<Framebuffer>>> {
    let Some(maps) = &frame.stage.shadow_maps else { return Ok(None) };
    let formats: &[_] =
        if frame.stage.has_translucent_shadows() { &[TargetFormat::Rgba32F] } else { &[TargetFormat::R32F] };
    resources.framebuffer(RenderTarget::with_depth("shadow atlas", formats), maps.atlas_size()).map(Some)
}

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, inputs: &ShadingInputs) -> Result<Option<Rc<Framebuffer>>> {
    let (Some(maps), Some(atlas)) = (&frame.stage.shadow_maps, allocate(resources, frame)?) else { return Ok(None) };
    atlas.bind(0, Rect::sized(maps.atlas_size()));
    atlas.clear(&[[NO_CASTER, NO_CASTER, 0.0, 0.0]]);
    let (translucent, opaque): (Vec<_>, Vec<_>) =
        frame.shadow_casters().into_iter().partition(|call| call.renderable.transmits_light());
    for map in &maps.maps {
        let mut viewpoints = Vec::new();
        for (&projection, number) in map.projections.iter().zip(map.first_tile..) {
            viewpoints.push(Viewpoint::light(projection, Rect::atlas_tile(number, maps.columns, maps.side)));
        }
        // An orthographic frustum is no deeper than the casters in it, but the ground runs on.
        let (opaque_depth, translucent_depth) = match map.kind {
            ShadowProjection::Orthographic => (DepthMode::WriteClamped, DepthMode::TestOnlyClamped),
            ShadowProjection::Perspective | ShadowProjection::Cube => (DepthMode::Write, DepthMode::TestOnly),
        };
        let state = PassState { depth: opaque_depth, ..PassState::opaque(ShaderKind::ShadowCaster) };
        mesh_pass::draw(resources, frame, inputs, &opaque, &viewpoints, state)?;
        let state = PassState { blend: Blend::Max, depth: translucent_depth, ..state };
        mesh_pass::draw(resources, frame, inputs, &translucent, &viewpoints, state)?;
    }
    resources.lap("light maps");
    Ok(Some(atlas))
}
