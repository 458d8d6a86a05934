//! Draws these items, from this view, with this state. Every pass that draws objects goes through here.

use glam::{DMat4, Vec2};

use super::draw_call::DrawCall;
use super::frame::Frame;
use super::resources::Resources;
use super::samples::Window;
use super::surface_variant::{is_lit, variant};
use super::{bind, glass, light_shadows, sky_shadows, uniforms};
use crate::error::Result;
use crate::gl::{Blend, Depth, DrawState, Faces, Program, Rect};
use crate::scene::Pass;
use crate::shader::{Feature, Kind};

/// Shaders always work in the camera's view space, so that the user's own give the same shape from anywhere.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    /// From that space to clip space.
    pub projection: DMat4,
    pub window: Window,
    /// For a light: its tile of an atlas. The camera draws wherever the framebuffer was bound to.
    tile: Option<Rect>,
}

impl Viewpoint {
    pub fn camera(frame: &Frame<'_>, window: Window) -> Self {
        Self { projection: frame.stage.view.projection(), window, tile: None }
    }

    pub fn light(projection: DMat4, tile: Rect) -> Self {
        Self { projection, window: Window::new(tile.size(), Rect::sized(tile.size()), 1, Vec2::ZERO), tile: Some(tile) }
    }
}

/// Sets the uniforms that one pass adds.
type SetUniforms<'a> = &'a dyn Fn(&Program);

/// What is written, and how.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub kind: Kind,
    pub blend: Blend,
    pub depth: Depth,
    /// A feature that only this pass turns on.
    pub extra: Option<(Feature, SetUniforms<'a>)>,
}

impl State<'_> {
    pub fn opaque(kind: Kind) -> Self {
        Self { kind, blend: Blend::Replace, depth: Depth::Nearest, extra: None }
    }
}

/// Draws `calls`, in their order, from each viewpoint into the bound framebuffer.
pub fn draw<'a>(
    resources: &mut Resources,
    frame: &Frame<'_>,
    calls: impl IntoIterator<Item = &'a DrawCall<'a>>,
    viewpoints: &[Viewpoint],
    state: State<'_>,
) -> Result<()> {
    calls.into_iter().try_for_each(|call| draw_one(resources, frame, call, viewpoints, state))
}

fn draw_one(
    resources: &mut Resources,
    frame: &Frame<'_>,
    call: &DrawCall<'_>,
    viewpoints: &[Viewpoint],
    state: State<'_>,
) -> Result<()> {
    let (item, space) = (call.item, frame.image().color_space);
    let mut variant = variant(frame, item, state.kind);
    if let Some((feature, _)) = state.extra {
        variant = variant.with(feature);
    }
    let program = resources.use_program(frame.stage, variant, Some(item))?;
    bind::placement(&program, frame.stage, item);
    bind::material(&program, call, space);
    bind::occlusion(&program, frame);
    if is_lit(item, state.kind) {
        bind::lights(&program, frame);
        bind::environment(&program, frame);
        bind::exposure(&program, frame);
        light_shadows::bind(&program, frame);
        sky_shadows::bind(&program, frame);
        glass::bind(&program, frame);
    }
    if let Some((_, set_uniforms)) = state.extra {
        set_uniforms(&program);
    }
    let warnings = uniforms::set(&program, call, frame)?;
    // Other passes leave out most of the user's code, and its uniforms with it.
    if matches!(state.kind, Kind::Surface(Pass::Color) | Kind::Canvas) {
        resources.warnings.extend(warnings.into_iter().map(|warning| format!("{}: {warning}", frame.stage.scene.name)));
    }

    for viewpoint in viewpoints {
        bind::viewpoint(&program, viewpoint);
        let cull_backs = match viewpoint.tile {
            Some(tile) => {
                resources.gl.set_viewport(tile);
                // Only the sky is sure to be outside it.
                item.is_solid && matches!(state.extra, Some((Feature::Bounce, _)))
            }
            None => item.fronts_only || item.is_catcher,
        };
        let faces = Faces { cull_backs, mirrored: item.is_mirrored() };
        call.mesh.draw(DrawState { blend: state.blend, depth: state.depth, faces });
    }
    Ok(())
}
