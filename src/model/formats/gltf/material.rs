//! A glTF material and its extensions, as the project's own material keys.

use std::sync::Arc;

use super::data::Data;
use super::json::{self, AlphaModeName, MaterialExtensions, MetallicRoughness, SpecularGlossiness, TextureInfo};
use super::maps::{Builder, UvSource};
use crate::model::{AlphaMode, ImportedMaterial};
use crate::scene::{Color, Fraction, Ior, MapSlot, Material, NonNegative, Real, Sides};

/// An index of refraction at which all light is reflected, so that the specular colour alone counts.
const MIRROR_IOR: Ior = Ior(1e6);

/// A material, and the texture coordinates that a mesh must have for it.
#[derive(Clone)]
pub struct MaterialBinding {
    pub material: Arc<ImportedMaterial>,
    /// What each of the mesh's sets holds. The main set is that of the first map, with its transform applied.
    pub uv_sets: Vec<UvSource>,
}

impl MaterialBinding {
    /// Of a primitive that names no material.
    pub fn implied() -> Self {
        let params = Material {
            color: Some(Color::WHITE),
            metallic: fraction(1.0),
            roughness: fraction(1.0),
            double_sided: Sides::Front,
            ..Material::default()
        };
        let material = ImportedMaterial { params, is_implied: true, ..ImportedMaterial::default() };
        Self { material: Arc::new(material), uv_sets: vec![UvSource::default()] }
    }
}

pub fn read(source: &json::Material, data: &mut Data<'_>) -> Result<MaterialBinding, String> {
    let mut builder = Builder { material: ImportedMaterial::default(), uv_sets: Vec::new(), data };
    let (pbr, extensions) = (&source.pbr_metallic_roughness, &source.extensions);
    let (factor, texture) = match &extensions.specular_glossiness {
        Some(spec_gloss) => (spec_gloss.diffuse_factor, &spec_gloss.diffuse_texture),
        None => (pbr.base_color_factor, &pbr.base_color_texture),
    };
    builder.add_map(MapSlot::Color, texture)?;
    builder.add_map(MapSlot::Normal, &source.normal_texture)?;
    if extensions.unlit.is_none() {
        builder.add_emission_and_occlusion(source)?;
        builder.add_layers(extensions)?;
        match &extensions.specular_glossiness {
            Some(spec_gloss) => builder.add_specular_glossiness(spec_gloss)?,
            None => builder.add_metallic_roughness(pbr, extensions)?,
        }
    }

    let Builder { mut material, mut uv_sets, .. } = builder;
    let [r, g, b, alpha] = factor.unwrap_or([1.0; 4]);
    material.name = source.name.clone();
    material.params.color = color([r, g, b]);
    material.params.double_sided = source.double_sided.into();
    material.unlit = extensions.unlit.is_some();
    let cutoff = source.alpha_cutoff.unwrap_or(0.5);
    match source.alpha_mode {
        AlphaModeName::Mask if cutoff > 0.0 => material.alpha = AlphaMode::Mask((cutoff / alpha.max(0.0)).min(2.0)),
        AlphaModeName::Blend => (material.alpha, material.params.opacity) = (AlphaMode::Blend, fraction(alpha)),
        AlphaModeName::Mask | AlphaModeName::Opaque => {}
    }
    if let Some(map) = &mut material.params.normal_map {
        map.strength = normal_scale(&source.normal_texture);
    }
    if uv_sets.is_empty() {
        uv_sets.push(UvSource::default());
    }
    Ok(MaterialBinding { material: Arc::new(material), uv_sets })
}

impl Builder<'_, '_> {
    fn add_emission_and_occlusion(&mut self, given: &json::Material) -> Result<(), String> {
        let params = &mut self.material.params;
        params.emissive = color(given.emissive_factor);
        params.emissive_strength = given.extensions.emissive.emissive_strength.and_then(non_negative);
        params.occlusion_strength = given.occlusion_texture.as_ref().and_then(|map| fraction(map.strength?));
        self.add_map(MapSlot::Emissive, &given.emissive_texture)?;
        self.add_map(MapSlot::Occlusion, &given.occlusion_texture)
    }

    fn add_metallic_roughness(&mut self, pbr: &MetallicRoughness, more: &MaterialExtensions) -> Result<(), String> {
        let params = &mut self.material.params;
        params.metallic = fraction(pbr.metallic_factor.unwrap_or(1.0));
        params.absorbs_each_bounce = fraction(1.0);
        params.roughness = fraction(pbr.roughness_factor.unwrap_or(1.0));
        params.ior =
            more.ior.ior.map(|ior| if ior == 0.0 { MIRROR_IOR } else { Ior(f64::from(ior).clamp(1.0, MIRROR_IOR.0)) });
        params.specular_weight = more.specular.specular_factor.and_then(fraction);
        // It may be brighter than white.
        let tint = more.specular.specular_color_factor.unwrap_or([1.0; 3]);
        let strength = tint.into_iter().fold(1.0, f32::max);
        params.specular_tint = color(tint.map(|channel| channel / strength));
        params.specular_tint_strength = non_negative(strength);
        self.add_map(MapSlot::MetallicRoughness, &pbr.metallic_roughness_texture)?;
        self.add_map(MapSlot::SpecularWeight, &more.specular.specular_texture)?;
        self.add_map(MapSlot::SpecularTint, &more.specular.specular_color_texture)
    }

    fn add_specular_glossiness(&mut self, given: &SpecularGlossiness) -> Result<(), String> {
        let params = &mut self.material.params;
        params.metallic = fraction(0.0);
        params.roughness = fraction(1.0 - given.glossiness_factor.unwrap_or(1.0));
        params.ior = Some(MIRROR_IOR);
        params.specular_tint = given.specular_factor.and_then(color);
        self.add_map(MapSlot::SpecularTint, &given.specular_glossiness_texture)?;
        self.add_map(MapSlot::Glossiness, &given.specular_glossiness_texture)
    }

    fn add_layers(&mut self, extensions: &MaterialExtensions) -> Result<(), String> {
        let MaterialExtensions { clearcoat, sheen, transmission, volume, .. } = extensions;
        let params = &mut self.material.params;
        params.clearcoat = fraction(clearcoat.clearcoat_factor);
        params.clearcoat_roughness = fraction(clearcoat.clearcoat_roughness_factor);
        params.sheen_color = color(sheen.sheen_color_factor);
        params.sheen_roughness = fraction(sheen.sheen_roughness_factor);
        params.transmission = fraction(transmission.transmission_factor);
        params.thickness = non_negative(volume.thickness_factor);
        params.attenuation_color = volume.attenuation_color.and_then(color);
        params.attenuation_distance = volume.attenuation_distance.and_then(non_negative);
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
            map.strength = normal_scale(&clearcoat.clearcoat_normal_texture);
        }
        Ok(())
    }
}

fn color(light: [f32; 3]) -> Option<Color> {
    Some(Color::from_light(light))
}

fn fraction(number: f32) -> Option<Fraction> {
    Some(Fraction(f64::from(number).clamp(0.0, 1.0)))
}

fn non_negative(number: f32) -> Option<NonNegative> {
    Some(NonNegative(f64::from(number).clamp(0.0, crate::limits::MAGNITUDE)))
}

fn normal_scale(normal_map: &Option<TextureInfo>) -> Real {
    Real(normal_map.as_ref().and_then(|map| map.scale).unwrap_or(1.0).into())
}
