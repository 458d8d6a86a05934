//! Chooses the shader variant that draws an item in a pass. Whatever the pass cannot show is left out, so that items
//! share programs.

use super::frame::Frame;
use super::samples::Coverage;
use super::{canvas, light_shadows};
use crate::model::{AlphaMode, UvMapping};
use crate::scene::{ColorSpace, MapSlot, Pass, Shading};
use crate::shader::{Define, Feature, Kind, Variant};
use crate::stage::{Item, Lens};

/// The user's code may call the lighting in any pass.
pub fn is_lit(item: &Item, kind: Kind) -> bool {
    matches!(kind, Kind::Surface(Pass::Color) | Kind::Catcher) || item.material.has_own_shader()
}

pub fn variant(frame: &Frame<'_>, item: &Item, kind: Kind) -> Variant {
    if kind == Kind::Canvas {
        return canvas::variant(frame, item);
    }
    let material = &item.material;
    let is_lit = is_lit(item, kind);
    let cuts_holes = material.has_cutout() || item.alpha != AlphaMode::Opaque;
    let shows_color = is_lit || matches!(kind, Kind::Surface(Pass::Albedo) | Kind::Caster);
    let shows_normals =
        is_lit || matches!(kind, Kind::Surface(Pass::Normal | Pass::Ao) | Kind::GBuffer | Kind::SkyGuide);
    let is_read = |slot: MapSlot| match slot {
        _ if is_lit => true,
        MapSlot::Color | MapSlot::Opacity => shows_color || cuts_holes,
        _ => shapes_other_passes(slot, kind),
    };
    let maps = || item.maps.iter().filter(|(slot, _)| is_read(**slot));
    let mut variant = maps().fold(Variant::new(kind), |variant, (&slot, _)| variant.with(Define::Map(slot)));
    variant = if is_lit { with_lighting(variant, frame, item) } else { without_lighting(variant, item) };
    // Outside the lighting pass, one program for all objects saves more than the test of each side costs.
    let is_two_sided = (!item.fronts_only || !matches!(kind, Kind::Surface(_))) && !item.mesh().is_strokes;
    // A pass that records one surface in each pixel cannot blend, so it cuts the more transparent half away.
    let records = kind == Kind::GBuffer || matches!(kind, Kind::Surface(pass) if pass != Pass::Color);
    let blends_alpha = item.alpha == AlphaMode::Blend && !records;
    let is_translucent = if kind == Kind::Caster { item.lets_light_through() } else { item.is_translucent() };
    let has_color_map = maps().any(|(slot, _)| *slot == MapSlot::Color);
    variant
        .with_if(frame.occlusion.is_some() && item.object > 0, Define::Ssao)
        .with_if(frame.stage.view.lens == Lens::Orthographic, Define::Orthographic)
        .with_if(frame.pattern.coverage == Coverage::Jittered, Define::Jittered)
        .with_if(frame.image().color_space == ColorSpace::Linear && shows_color, Define::Linear)
        .with_if(is_two_sided && shows_normals, Define::TwoSided)
        .with_if(material.stripes.is_some() && shows_color, Define::Stripes)
        .with_if(has_color_map && item.has_file_colors, Define::TextureMultiplies)
        .with_if(material.has_cutout(), Define::Cutout)
        .with_if(is_translucent, Feature::Translucent)
        .with_if(blends_alpha, Feature::AlphaBlend)
        .with_if(item.alpha != AlphaMode::Opaque && !blends_alpha, Feature::AlphaMask)
        .with_if(material.is_glass() && shows_color, Feature::Glass)
        .with_if(item.mesh().is_strokes, Feature::Strokes)
        .with_if(item.maps.values().any(|map| map.keys.anisotropy.0 > 1.0) && maps().count() > 0, Define::Anisotropic)
        .with_if(maps().any(|(_, map)| map.uv_mapping != UvMapping::default()), Feature::MapCoordinates)
        .with_if(item.has_file_colors && !item.mesh().colors.is_empty() && shows_color, Define::VertexColors)
}

fn shapes_other_passes(slot: MapSlot, kind: Kind) -> bool {
    match slot {
        MapSlot::Normal => kind == Kind::Surface(Pass::Normal),
        MapSlot::Occlusion => kind == Kind::Surface(Pass::Ao),
        MapSlot::MetallicRoughness => matches!(kind, Kind::SkyGuide | Kind::Caster),
        MapSlot::Roughness | MapSlot::Glossiness => kind == Kind::SkyGuide,
        MapSlot::Emissive | MapSlot::Transmission => kind == Kind::Caster,
        _ => false,
    }
}

fn without_lighting(variant: Variant, item: &Item) -> Variant {
    let shading = if item.material.shading == Shading::Flat { Shading::Flat } else { Shading::Phong };
    variant.with(Define::Shading(shading)).with(Define::Lights(0)).with(Define::Suns(0))
}

fn with_lighting(mut variant: Variant, frame: &Frame<'_>, item: &Item) -> Variant {
    let (tables, material) = (&frame.stage.scene.tables, &item.material);
    // A catcher weighs the lights as the scene's objects do.
    let shading = if item.is_catcher && tables.has_pbr() { Shading::Pbr } else { material.shading };
    let reflects = material.mirrors() || material.has_own_shader();
    let is_object = item.object > 0;
    if is_object {
        for &feature in light_shadows::features(frame) {
            variant = variant.with(feature);
        }
    }
    variant
        .with(Define::Shading(shading))
        .with(Define::Lights(tables.light.len()))
        .with(Define::Suns(frame.stage.lighting.lights.len() - tables.light.len()))
        .with_if(material.specular.0 > 0.0, Define::Specular)
        .with_if(material.rim.0 > 0.0, Define::Rim)
        .with_if(material.ambient_color.is_some(), Define::AmbientColor)
        .with_if(reflects && frame.environment.is_some(), Define::Environment)
        .with_if(material.glows(), Feature::Emissive)
        .with_if(material.has_clearcoat(), Feature::Clearcoat)
        .with_if(material.has_sheen(), Feature::Sheen)
        .with_if(tables.is_hdr(), Feature::Hdr)
        .with_if(frame.sky_atlas.is_some(), Feature::Sky)
        .with_if(frame.sky_shadow.is_some() && is_object, Feature::SkyShadows)
}
