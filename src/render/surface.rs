//! Draws these items, from this view, with this state. Every pass that draws objects goes through here.

use glam::DMat4;

use super::draw_call::DrawCall;
use super::frame::Frame;
use super::resources::Resources;
use super::samples::{Coverage, Window};
use super::{bind, uniforms};
use crate::error::Result;
use crate::geometry::model::Coordinates;
use crate::gl::{Blend, Depth, DrawState, Faces};
use crate::scene::{ColorSpace, MapSlot, Pass, Shading};
use crate::shader::{Define, Kind, Variant};
use crate::stage::{Item, Lens};

/// Shaders always work in the camera's view space, so that the user's own give the same shape from anywhere.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    /// From that space to clip space.
    pub projection: DMat4,
    pub window: Window,
    /// It is the camera itself, so backs that the camera cannot see need not be drawn.
    pub is_camera: bool,
}

impl Viewpoint {
    pub fn camera(frame: &Frame<'_>, window: Window) -> Self {
        Self { projection: frame.stage.view.projection(), window, is_camera: true }
    }
}

/// What is written, and how.
#[derive(Clone, Copy)]
pub struct State {
    pub kind: Kind,
    pub blend: Blend,
    pub depth: Depth,
}

impl State {
    pub fn opaque(kind: Kind) -> Self {
        Self { kind, blend: Blend::Replace, depth: Depth::Nearest }
    }
}

/// Draws `calls`, in their order, into the bound framebuffer.
pub fn draw<'a>(
    resources: &mut Resources,
    frame: &Frame<'_>,
    calls: impl IntoIterator<Item = &'a DrawCall<'a>>,
    viewpoint: &Viewpoint,
    state: State,
) -> Result<()> {
    calls.into_iter().try_for_each(|call| draw_one(resources, frame, call, viewpoint, state))
}

fn draw_one(
    resources: &mut Resources,
    frame: &Frame<'_>,
    call: &DrawCall<'_>,
    viewpoint: &Viewpoint,
    state: State,
) -> Result<()> {
    let (item, space) = (call.item, frame.image().color_space);
    let program = resources.use_program(frame.stage, variant(frame, item, state.kind), Some(item))?;
    bind::placement(&program, frame.stage, item, viewpoint);
    bind::lights(&program, frame.stage);
    bind::material(&program, call, space);
    bind::environment(&program, frame);
    bind::occlusion(&program, frame);
    let warnings = uniforms::set(&program, call, space)?;
    // Other passes leave out most of the user's code, and its uniforms with it.
    if state.kind == Kind::Surface(Pass::Color) {
        resources.warnings.extend(warnings.into_iter().map(|warning| format!("{}: {warning}", frame.stage.scene.name)));
    }
    let faces = Faces { cull_backs: item.fronts_only && viewpoint.is_camera, mirrored: item.is_mirrored() };
    call.mesh.draw(DrawState { blend: state.blend, depth: state.depth, faces });
    Ok(())
}

fn variant(frame: &Frame<'_>, item: &Item, kind: Kind) -> Variant {
    let (tables, material) = (&frame.stage.scene.tables, &item.material);
    // The user's code may call the lighting in any pass.
    let is_lit = kind == Kind::Surface(Pass::Color) || material.has_own_shader();
    let shading = if is_lit || material.shading == Shading::Flat { material.shading } else { Shading::Phong };
    let reflects = material.reflectivity.0 > 0.0 || material.has_own_shader();
    let mut variant = Variant::new(kind);
    for &slot in item.maps.keys() {
        variant = variant.with(Define::Map(slot));
    }
    variant
        .with(Define::Shading(shading))
        .with(Define::Lights(if is_lit { tables.light.len() } else { 0 }))
        .with_if(is_lit && material.specular.0 > 0.0, Define::Specular)
        .with_if(is_lit && material.rim.0 > 0.0, Define::Rim)
        .with_if(is_lit && material.ambient_color.is_some(), Define::AmbientColor)
        .with_if(is_lit && reflects && frame.environment.is_some(), Define::Environment)
        .with_if(frame.occlusion.is_some() && item.object > 0, Define::Ssao)
        .with_if(frame.stage.view.lens == Lens::Orthographic, Define::Orthographic)
        .with_if(frame.pattern.coverage == Coverage::Jittered, Define::Jittered)
        .with_if(tables.image.color_space == ColorSpace::Linear, Define::Linear)
        // The G-buffer is small, and there one program for all objects saves more than the test costs.
        .with_if(!item.fronts_only || kind == Kind::GBuffer, Define::TwoSided)
        .with_if(material.stripes.is_some(), Define::Stripes)
        .with_if(item.maps.contains_key(&MapSlot::Color) && item.has_file_colors, Define::TextureMultiplies)
        .with_if(material.has_cutout(), Define::Cutout)
        .with_if(item.maps.values().any(|map| map.keys.anisotropy.0 > 1.0), Define::Anisotropic)
        .with_if(item.maps.values().any(|map| map.coordinates != Coordinates::default()), Define::MapCoordinates)
        .with_if(item.has_file_colors && !item.mesh().colors.is_empty(), Define::VertexColors)
}
