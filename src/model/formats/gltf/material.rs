//! A glTF material and its extensions, as the project's own material keys.

use std::sync::Arc;

use super::data::Data;
use super::json::{self, AlphaModeName, MaterialExtensions, MetallicRoughness, SpecularGlossiness, TextureUse};
use super::maps::{Builder, UvSource};
use crate::model::{AlphaMode, ImportedMaterial};
use crate::scene::{Color, Fraction, Ior, MapSlot, Material, NonNegative, Real, Sides};
use crate::srgb;

/// An index of refraction at which all light is reflected, so that the specular colour alone counts.
const MIRROR: Ior = Ior(1e6);

/// A look, and the texture coordinates that a mesh must have for it.
#[derive(Clone)]
pub struct Appearance {
    pub material: Arc<ImportedMaterial>,
    /// What each of the mesh's sets holds. The main set is that of the first map, with its transform applied.
    pub uv_sets: Vec<UvSource>,
}

impl Appearance {
    /// Of a primitive that names no material.
    pub fn implied() -> Self {
        let material = Material {
            color: Some(Color::WHITE),
            metallic: fraction(1.0),
            roughness: fraction(1.0),
            double_sided: Sides::Front,
            ..Material::default()
        };
        let look = ImportedMaterial { params: material, is_implied: true, ..ImportedMaterial::default() };
        Self { material: Arc::new(look), uv_sets: vec![UvSource::default()] }
    }
}

pub fn appearance(material: &json::Material, data: &mut Data<'_>) -> Result<Appearance, String> {
    let mut builder = Builder { material: ImportedMaterial::default(), uv_sets: Vec::new(), data };
    let (pbr, extensions) = (&material.pbr_metallic_roughness, &material.extensions);
    let (factor, texture) = match &extensions.specular_glossiness {
        Some(older) => (older.diffuse_factor, &older.diffuse_texture),
        None => (pbr.base_color_factor, &pbr.base_color_texture),
    };
    builder.add_map(MapSlot::Color, texture)?;
    builder.add_map(MapSlot::Normal, &material.normal_texture)?;
    if extensions.unlit.is_none() {
        builder.add_light(material)?;
        builder.add_layers(extensions)?;
        match &extensions.specular_glossiness {
            Some(older) => builder.add_specular_glossiness(older)?,
            None => builder.add_metallic_roughness(pbr, extensions)?,
        }
    }

    let Builder { material: mut look, mut uv_sets, .. } = builder;
    let [r, g, b, alpha] = factor.unwrap_or([1.0; 4]);
    look.params.color = color([r, g, b]);
    look.params.double_sided = material.double_sided.into();
    look.unlit = extensions.unlit.is_some();
    let cutoff = material.alpha_cutoff.unwrap_or(0.5);
    match material.alpha_mode {
        AlphaModeName::Mask if cutoff > 0.0 => look.alpha = AlphaMode::Mask((cutoff / alpha.max(0.0)).min(2.0)),
        AlphaModeName::Blend => (look.alpha, look.params.opacity) = (AlphaMode::Blend, fraction(alpha)),
        AlphaModeName::Mask | AlphaModeName::Opaque => {}
    }
    if let Some(map) = &mut look.params.normal_map {
        map.strength = tilt(&material.normal_texture);
    }
    if uv_sets.is_empty() {
        uv_sets.push(UvSource::default());
    }
    Ok(Appearance { material: Arc::new(look), uv_sets })
}

impl Builder<'_, '_> {
    fn add_light(&mut self, given: &json::Material) -> Result<(), String> {
        let material = &mut self.material.params;
        material.emissive = color(given.emissive_factor);
        material.emissive_strength = given.extensions.emissive.emissive_strength.and_then(amount);
        material.occlusion_strength = given.occlusion_texture.as_ref().and_then(|map| fraction(map.strength?));
        self.add_map(MapSlot::Emissive, &given.emissive_texture)?;
        self.add_map(MapSlot::Occlusion, &given.occlusion_texture)
    }

    fn add_metallic_roughness(&mut self, pbr: &MetallicRoughness, more: &MaterialExtensions) -> Result<(), String> {
        let material = &mut self.material.params;
        material.metallic = fraction(pbr.metallic_factor.unwrap_or(1.0));
        material.absorbs_each_bounce = fraction(1.0);
        material.roughness = fraction(pbr.roughness_factor.unwrap_or(1.0));
        material.ior =
            more.ior.ior.map(|ior| if ior == 0.0 { MIRROR } else { Ior(f64::from(ior).clamp(1.0, MIRROR.0)) });
        material.specular_weight = more.specular.specular_factor.and_then(fraction);
        // It may be brighter than white.
        let tint = more.specular.specular_color_factor.unwrap_or([1.0; 3]);
        let strength = tint.into_iter().fold(1.0, f32::max);
        material.specular_tint = color(tint.map(|channel| channel / strength));
        material.specular_tint_strength = amount(strength);
        self.add_map(MapSlot::MetallicRoughness, &pbr.metallic_roughness_texture)?;
        self.add_map(MapSlot::SpecularWeight, &more.specular.specular_texture)?;
        self.add_map(MapSlot::SpecularTint, &more.specular.specular_color_texture)
    }

    fn add_specular_glossiness(&mut self, given: &SpecularGlossiness) -> Result<(), String> {
        let material = &mut self.material.params;
        material.metallic = fraction(0.0);
        material.roughness = fraction(1.0 - given.glossiness_factor.unwrap_or(1.0));
        material.ior = Some(MIRROR);
        material.specular_tint = given.specular_factor.and_then(color);
        self.add_map(MapSlot::SpecularTint, &given.specular_glossiness_texture)?;
        self.add_map(MapSlot::Glossiness, &given.specular_glossiness_texture)
    }

    fn add_layers(&mut self, extensions: &MaterialExtensions) -> Result<(), String> {
        let MaterialExtensions { clearcoat, sheen, transmission, volume, .. } = extensions;
        let material = &mut self.material.params;
        material.clearcoat = fraction(clearcoat.clearcoat_factor);
        material.clearcoat_roughness = fraction(clearcoat.clearcoat_roughness_factor);
        material.sheen_color = color(sheen.sheen_color_factor);
        material.sheen_roughness = fraction(sheen.sheen_roughness_factor);
        material.transmission = fraction(transmission.transmission_factor);
        material.thickness = amount(volume.thickness_factor);
        material.attenuation_color = volume.attenuation_color.and_then(color);
        material.attenuation_distance = volume.attenuation_distance.and_then(amount);
        for (slot, given) in [
            (MapSlot::Clearcoat, &clearcoat.clearcoat_texture),
            (MapSlot::ClearcoatRoughness, &clearcoat.clearcoat_roughness_texture),
            (MapSlot::ClearcoatNormal, &clearcoat.clearcoat_normal_texture),
            (MapSlot::SheenColor, &sheen.sheen_color_texture),
            (MapSlot::SheenRoughness, &sheen.sheen_roughness_texture),
            (MapSlot::Transmission, &transmission.transmission_texture),
            (MapSlot::Thickness, &volume.thickness_texture),
        ] {
            self.add_map(slot, given)?;
        }
        if let Some(map) = &mut self.material.params.clearcoat_normal_map {
            map.strength = tilt(&clearcoat.clearcoat_normal_texture);
        }
        Ok(())
    }
}

fn color(light: [f32; 3]) -> Option<Color> {
    let [r, g, b] = light.map(|light| f64::from(srgb::encode(light).clamp(0.0, 1.0)));
    Some(Color([r, g, b, 1.0]))
}

fn fraction(number: f32) -> Option<Fraction> {
    Some(Fraction(f64::from(number).clamp(0.0, 1.0)))
}

fn amount(number: f32) -> Option<NonNegative> {
    Some(NonNegative(f64::from(number).clamp(0.0, crate::limits::MAGNITUDE)))
}

fn tilt(normal_map: &Option<TextureUse>) -> Real {
    Real(normal_map.as_ref().and_then(|map| map.scale).unwrap_or(1.0).into())
}
