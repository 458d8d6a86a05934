//! Draws these items, from this view, with this state. Every pass that draws objects goes through here.

use std::rc::Rc;

use glam::{DMat4, Vec2};

use super::culling::Culled;
use super::draw_call::DrawCall;
use super::frame::Frame;
use super::grid::MapGrid;
use super::resources::{Effort, Resources};
use super::samples::Window;
use super::surface_variant::{is_lit, variant};
use super::{bind, glass, light_shadows, sky_shadows, uniforms};
use crate::error::Result;
use crate::geometry::visibility::Samples;
use crate::gl::{Blend, Depth, DrawState, Faces, Program, Rect};
use crate::scene::Pass;
use crate::shader::{Feature, Kind};
use crate::stage::Item;

/// Shaders always work in the camera's view space, so that the user's own give the same shape from anywhere.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    /// From that space to clip space.
    pub projection: DMat4,
    pub window: Window,
    pub samples: Samples,
    /// For a light: its tile of an atlas. The camera draws wherever the framebuffer was bound to.
    tile: Option<Rect>,
}

impl Viewpoint {
    pub fn camera(frame: &Frame<'_>, window: Window, samples: Samples) -> Self {
        Self { projection: frame.stage.view.projection(), window, samples, tile: None }
    }

    /// The camera, drawing into the whole of a map.
    pub fn camera_for_map(frame: &Frame<'_>, grid: &MapGrid) -> Self {
        Self::camera(frame, grid.window(), Samples::at_centres(grid.size))
    }

    pub fn light(projection: DMat4, tile: Rect) -> Self {
        let window = Window::new(tile.size(), Rect::sized(tile.size()), 1, Vec2::ZERO);
        Self { projection, window, samples: Samples::at_centres(tile.size()), tile: Some(tile) }
    }

    pub fn faces(&self, item: &Item, state: State<'_>) -> Faces {
        let cull_backs = match self.tile {
            // Only the sky is sure to be outside it.
            Some(_) => item.is_solid && matches!(state.extra, Some((Feature::Bounce, _))),
            None => item.fronts_only || item.is_catcher,
        };
        Faces { cull_backs, mirrored: item.is_mirrored() }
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
    if resources.effort == Effort::Nothing {
        return Ok(());
    }
    let calls: Vec<&DrawCall<'_>> = calls.into_iter().collect();
    let culled = Culled::new(resources.gl.driver(), &calls, viewpoints, state);
    for (call_number, call) in calls.into_iter().enumerate() {
        let program = use_program(resources, frame, call, state)?;
        for (viewpoint_number, viewpoint) in viewpoints.iter().enumerate() {
            bind::viewpoint(&program, viewpoint);
            if let Some(tile) = viewpoint.tile {
                resources.gl.set_viewport(tile);
            }
            let fixed = DrawState { blend: state.blend, depth: state.depth, faces: viewpoint.faces(call.item, state) };
            match culled.triangles(viewpoint_number, call_number) {
                Some(triangles) => call.mesh.with_triangles(triangles)?.draw(fixed),
                None => call.mesh.draw(fixed),
            }
        }
    }
    Ok(())
}

/// Binds the call's program, with all its uniforms but the viewpoint's.
fn use_program(
    resources: &mut Resources,
    frame: &Frame<'_>,
    call: &DrawCall<'_>,
    state: State<'_>,
) -> Result<Rc<Program>> {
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
    Ok(program)
}
