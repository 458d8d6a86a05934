//! Chooses the shader variant that draws a renderable in a pass. Whatever the pass cannot show is left out, so that
//! renderables share programs.

use super::frame::Frame;
use super::sampling::Coverage;
use super::shading_inputs::ShadingInputs;
use super::viewpoint::PassState;
use super::working_color;
use crate::geometry::UvMapping;
use crate::gl::Driver;
use crate::model::AlphaMode;
use crate::scene::{ColorSpace, Lobe, MapSlot, Pass, Projection, Shading};
use crate::shader::{Define, Feature, Flag, ShaderKind, Variant};
use crate::stage::Renderable;

/// The user's code may call the lighting in any pass.
pub fn is_lit(renderable: &Renderable, kind: ShaderKind) -> bool {
    matches!(kind, ShaderKind::Surface(Pass::Color) | ShaderKind::ShadowCatcher) || renderable.material.has_own_shader()
}

fn shows_color(renderable: &Renderable, kind: ShaderKind) -> bool {
    is_lit(renderable, kind) || matches!(kind, ShaderKind::Surface(Pass::Albedo) | ShaderKind::ShadowCaster)
}

fn shows_normals(renderable: &Renderable, kind: ShaderKind) -> bool {
    is_lit(renderable, kind) || matches!(kind, ShaderKind::Surface(Pass::Normal | Pass::Ao) | ShaderKind::GBuffer)
}

/// Whether llvmpipe may be spared the shading of hidden fragments in ways that move the centroids of a few others. That
/// would change goldens of earlier releases, which have no traced light.
pub fn takes_shortcuts(frame: &Frame<'_>, kind: ShaderKind) -> bool {
    frame.stage.is_traced() && kind == ShaderKind::Surface(Pass::Color)
}

pub struct Choice {
    pub variant: Variant,
    /// The maps for which the driver has no sampler left.
    pub dropped_maps: Vec<MapSlot>,
}

pub fn choose(
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    renderable: &Renderable,
    state: PassState<'_>,
    driver: &Driver,
) -> Choice {
    let mut variant = without_maps(frame, inputs, renderable, state.kind);
    if let Some((feature, _)) = state.extra {
        variant = variant.with(feature);
    }
    if driver.is_llvmpipe() && takes_shortcuts(frame, state.kind) && !renderable.material.has_own_shader() {
        let is_multisampled = frame.pattern.coverage == Coverage::Multisampled;
        variant = variant.with(Feature::LlvmpipeHints).with_if(is_multisampled, Flag::Multisampled);
    }
    let mut slots: Vec<MapSlot> = renderable.maps.keys().copied().collect();
    slots.retain(|&slot| reads_map(renderable, slot, state.kind));
    // OpenGL promises only 16 samplers. The slots are in the order of how much they show, so the last ones give way.
    let room = driver.max_samplers.saturating_sub(variant.sampler_count() + renderable.uniform_maps.len());
    let dropped_maps = slots.split_off(room.min(slots.len()));
    Choice { variant: with_maps(variant, renderable, &slots), dropped_maps }
}

fn without_maps(frame: &Frame<'_>, inputs: &ShadingInputs, renderable: &Renderable, kind: ShaderKind) -> Variant {
    let variant = match is_lit(renderable, kind) {
        true => with_lighting(Variant::new(kind), frame, inputs, renderable),
        false => without_lighting(Variant::new(kind), renderable),
    };
    let variant = with_alpha(variant, renderable);

    let (material, mesh) = (&renderable.material, renderable.mesh());
    let shows_color = shows_color(renderable, kind);
    // Outside the camera's own pass, and for a shader as long as `pbr`, one program for all objects saves more than the test
    // of each side costs.
    let shares_program =
        !matches!(kind, ShaderKind::Surface(_)) || material.shading == Shading::Pbr && !material.has_own_shader();
    let is_two_sided = (!renderable.culls_back_faces || shares_program) && !mesh.is_strokes;
    variant
        .with_if(inputs.ambient_occlusion.is_some() && renderable.is_object(), Flag::Ssao)
        .with_if(frame.stage.view.projection_kind == Projection::Orthographic, Flag::Orthographic)
        .with_if(frame.pattern.coverage == Coverage::Jittered, Flag::Jittered)
        .with_if(frame.image().color_space == ColorSpace::Linear && shows_color, Flag::Linear)
        .with_if(is_two_sided && shows_normals(renderable, kind), Flag::TwoSided)
        .with_if(material.stripes.is_some() && shows_color, Flag::Stripes)
        .with_if(material.is_glass() && shows_color, Feature::Transmission)
        .with_if(mesh.is_strokes, Feature::Strokes)
        .with_if(renderable.has_file_colors && !mesh.colors.is_empty() && shows_color, Flag::VertexColors)
}

fn with_maps(mut variant: Variant, renderable: &Renderable, slots: &[MapSlot]) -> Variant {
    for &slot in slots {
        let multiplies = slot == MapSlot::Color && renderable.color_map_multiplies();
        variant = variant.with(Define::Map(slot)).with_if(multiplies, Flag::TextureMultiplies);
    }
    let has_own_uv_mapping = slots.iter().any(|slot| renderable.maps[slot].uv_mapping != UvMapping::default());
    let is_anisotropic = renderable.maps.values().any(|map| map.keys.anisotropy.0 > 1.0);
    variant
        .with_if(is_anisotropic && !slots.is_empty(), Flag::Anisotropic)
        .with_if(has_own_uv_mapping, Feature::MapCoordinates)
        .with_if(
            slots.contains(&MapSlot::MetallicRoughness) && has_packed_occlusion(renderable),
            Feature::PackedOcclusion,
        )
}

fn has_packed_occlusion(renderable: &Renderable) -> bool {
    let look_up = |slot| renderable.maps.get(&slot).map(|map| (map.asset.id, &map.keys, map.uv_mapping));
    look_up(MapSlot::Occlusion) == look_up(MapSlot::MetallicRoughness)
}

fn reads_map(renderable: &Renderable, slot: MapSlot, kind: ShaderKind) -> bool {
    match slot {
        // Only rays need it.
        MapSlot::Thickness => false,
        _ if is_lit(renderable, kind) => true,
        MapSlot::Color | MapSlot::Opacity => shows_color(renderable, kind) || renderable.may_discard(),
        MapSlot::Normal => kind == ShaderKind::Surface(Pass::Normal),
        MapSlot::Occlusion => kind == ShaderKind::Surface(Pass::Ao),
        MapSlot::Transmission => kind == ShaderKind::ShadowCaster,
        _ => false,
    }
}

fn with_alpha(variant: Variant, renderable: &Renderable) -> Variant {
    let kind = variant.kind;
    // A pass that records one surface in each pixel cannot blend, so it cuts the more transparent half away.
    let records = kind == ShaderKind::GBuffer || matches!(kind, ShaderKind::Surface(pass) if pass != Pass::Color);
    let blends = renderable.alpha_mode == AlphaMode::Blend && !records;
    let is_translucent =
        if kind == ShaderKind::ShadowCaster { renderable.transmits_light() } else { renderable.is_translucent };
    variant
        .with_if(renderable.material.has_cutout(), Flag::Cutout)
        .with_if(is_translucent, Feature::Translucent)
        .with_if(blends, Feature::AlphaBlend)
        .with_if(renderable.alpha_mode != AlphaMode::Opaque && !blends, Feature::AlphaMask)
}

fn without_lighting(variant: Variant, renderable: &Renderable) -> Variant {
    let shading = if renderable.material.shading == Shading::Flat { Shading::Flat } else { Shading::Phong };
    variant.with(Define::Shading(shading)).with(Define::Lights(0)).with(Define::Suns(0))
}

fn with_lighting(mut variant: Variant, frame: &Frame<'_>, inputs: &ShadingInputs, renderable: &Renderable) -> Variant {
    let (tables, material) = (frame.tables(), &renderable.material);
    for &lobe in Lobe::ALL {
        variant = variant.with_if(material.has_lobe(lobe), Define::Lobe(lobe));
    }
    if !renderable.has_display_colors {
        variant = working_color::with_early_tone_map(variant, frame);
    }
    let has_shadow_maps = inputs.shadow_atlas.is_some() && renderable.is_object();
    let is_traced = inputs.traced_light.is_some() && renderable.is_object();
    let has_sky_shadows = is_traced && frame.stage.has_sky_shadows();
    // A catcher has a texture of its own.
    let reads_traced_light =
        variant.kind != ShaderKind::ShadowCatcher && (has_sky_shadows || is_traced && material.is_glass());
    let reflects = material.mirrors() || material.has_own_shader();
    variant
        .with(Define::Shading(material.shading))
        .with(Define::Lights(tables.light.len()))
        .with(Define::Suns(frame.stage.lighting.lights.len() - tables.light.len()))
        .with_if(material.specular.0 > 0.0, Flag::Specular)
        .with_if(material.rim.0 > 0.0, Flag::Rim)
        .with_if(material.ambient_color.is_some(), Flag::AmbientColor)
        .with_if(reflects && frame.environment_cube.is_some(), Flag::Environment)
        .with_if(material.glows(), Feature::Emissive)
        .with_if(tables.is_hdr(), Feature::Hdr)
        .with_if(frame.ibl_atlas.is_some(), Feature::Ibl)
        .with_if(has_shadow_maps, Feature::ShadowMaps)
        .with_if(has_shadow_maps && frame.stage.has_translucent_shadows(), Feature::TranslucentShadows)
        .with_if(has_sky_shadows, Feature::SkyShadows)
        .with_if(reads_traced_light, Feature::TracedLight)
}
