//! FBX materials. ufbx maps each program's own shading model to one set of physically based values.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine2, DVec2};
use ufbx::{Material, MaterialMap, ShaderType};

use super::convert::rgb;
use crate::model::formats::optional_images::OptionalImages;
use crate::model::material::roughness_of_shininess;
use crate::model::{AlphaMode, FileResolver, ImagePolicy, ImportedMaterial, ModelImage, UvMapping};
use crate::scene::{Color, Each, Fraction, MapSlot, NonNegative, Texture, Wrap};

#[derive(Clone, Default)]
pub struct Binding {
    pub material: Arc<ImportedMaterial>,
    /// The name of the set of texture coordinates that its first map uses.
    pub uv_set: String,
}

/// Those that have been read, with their images.
pub struct Materials<'a> {
    path: &'a Path,
    files: &'a mut dyn FileResolver,
    known: HashMap<u32, Binding>,
    loose: OptionalImages,
    /// By the number of the file.
    embedded: HashMap<u32, Arc<ModelImage>>,
}

/// The relative name is the likelier to hold on another machine.
pub fn file_name(texture: &ufbx::Texture) -> &str {
    let names = [&texture.relative_filename, &texture.absolute_filename, &texture.filename];
    names.into_iter().find(|name| !name.is_empty()).map_or("", |name| name)
}

impl<'a> Materials<'a> {
    pub fn new(path: &'a Path, files: &'a mut dyn FileResolver) -> Self {
        Self { path, files, known: HashMap::new(), loose: OptionalImages::default(), embedded: HashMap::new() }
    }

    pub fn get(&mut self, source: Option<&Material>) -> Binding {
        let Some(source) = source else { return Binding::default() };
        if let Some(known) = self.known.get(&source.element.typed_id) {
            return known.clone();
        }
        let mut material = ImportedMaterial { name: source.element.name.to_string(), ..ImportedMaterial::default() };
        let uv_set = self.add_maps(&mut material, source);
        set_values(&mut material, source);
        let binding = Binding { material: Arc::new(material), uv_set };
        self.known.insert(source.element.typed_id, binding.clone());
        binding
    }

    /// Gives the set of texture coordinates that they use.
    fn add_maps(&mut self, material: &mut ImportedMaterial, source: &Material) -> String {
        let (pbr, classic) = (&source.pbr, &source.fbx);
        let is_physical = source.features.pbr.enabled || source.shader_type == ShaderType::BlenderPhong;
        let mut candidates = vec![
            (MapSlot::Color, vec![&pbr.base_color, &classic.diffuse_color]),
            (MapSlot::Normal, vec![&pbr.normal_map, &classic.normal_map, &classic.bump]),
            (MapSlot::Emissive, vec![&pbr.emission_color, &classic.emission_color]),
            (MapSlot::Occlusion, vec![&pbr.ambient_occlusion]),
            (MapSlot::Opacity, vec![&pbr.opacity, &classic.transparency_color, &classic.transparency_factor]),
        ];
        if is_physical {
            candidates.extend([(MapSlot::Roughness, vec![&pbr.roughness]), (MapSlot::Metallic, vec![&pbr.metalness])]);
        }
        let (mut uv_set, mut used) = (None, Vec::new());
        for (slot, maps) in candidates {
            let Some(texture) = maps.into_iter().find_map(|map| map.texture.as_deref()) else { continue };
            used.push(texture.element.typed_id);
            let Some(file) = self.file_texture(texture) else { continue };
            let Some(image) = self.image(file) else { continue };
            if slot == MapSlot::Opacity {
                material.alpha = AlphaMode::Blend;
                // This is how exporters say that the colour's alpha counts.
                if material.maps.get(&MapSlot::Color).is_some_and(|color| color.image.id == image.id) {
                    continue;
                }
            }
            if file.uv_set != uv_set.get_or_insert_with(|| file.uv_set.to_string()).as_str() {
                self.warn(source, "all of its maps are drawn with the texture coordinates of the first");
            }
            material.add_map(slot, sampler(file), image, uv_mapping(file));
        }
        for other in source.textures.iter().filter(|other| !used.contains(&other.texture.element.typed_id)) {
            self.warn(source, &format!("it is drawn without its {} map", other.material_prop));
        }
        uv_set.unwrap_or_default()
    }

    /// The first image in a texture, which may be layers or a graph of shaders.
    fn file_texture<'t>(&mut self, texture: &'t ufbx::Texture) -> Option<&'t ufbx::Texture> {
        if texture.file_textures.len() != 1 {
            let name = &texture.element.name;
            self.files.warn(
                self.path,
                &format!("the texture {name} is layered or procedural; at most its first image is drawn"),
            );
        }
        texture.file_textures.first().map(|file| &**file)
    }

    fn image(&mut self, texture: &ufbx::Texture) -> Option<Arc<ModelImage>> {
        let name = file_name(texture);
        if texture.content.is_empty() {
            return if name.is_empty() { None } else { self.loose.get(name, self.path, self.files) };
        }
        let image = self.embedded.entry(texture.file_index).or_insert_with(|| {
            // TGA is known only by its extension, so the name comes last.
            let path = PathBuf::from(format!("{}: {}", self.path.display(), crate::model::bare_name(name)));
            ModelImage::new(path, Ok(texture.content.to_vec()), ImagePolicy::Lenient)
        });
        Some(image.clone())
    }

    fn warn(&mut self, source: &Material, message: &str) {
        self.files.warn(self.path, &format!("material `{}`: {message}", source.element.name));
    }
}

fn sampler(texture: &ufbx::Texture) -> Texture {
    let wrap = |mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
    Texture { wrap: Each([wrap(texture.wrap_u), wrap(texture.wrap_v)]), ..Texture::default() }
}

fn uv_mapping(texture: &ufbx::Texture) -> UvMapping {
    if !texture.has_uv_transform {
        return UvMapping::default();
    }
    let m = &texture.texture_to_uv;
    let [x, y, offset] = [[m.m00, m.m10], [m.m01, m.m11], [m.m03, m.m13]].map(|column| DVec2::from(column).as_vec2());
    UvMapping { set: 0, transform: Affine2::from_cols(x, y, offset) }
}

fn number(map: &MaterialMap) -> Option<f64> {
    map.has_value.then_some(map.value_vec4.x).filter(|number| number.is_finite())
}

fn fraction(map: &MaterialMap) -> Option<Fraction> {
    number(map).map(|number| Fraction(number.clamp(0.0, 1.0)))
}

/// In linear light.
fn scaled_color(color: &MaterialMap, factor: &MaterialMap) -> Option<[f32; 3]> {
    color.has_value.then(|| rgb(color.value_vec4).map(|channel| channel * number(factor).unwrap_or(1.0) as f32))
}

/// In FBX a map replaces its value.
fn set_values(material: &mut ImportedMaterial, source: &Material) {
    let (pbr, params) = (&source.pbr, &mut material.params);
    if params.texture.is_none() {
        params.color = scaled_color(&pbr.base_color, &pbr.base_factor).map(Color::from_light);
    }
    let emission = scaled_color(&pbr.emission_color, &pbr.emission_factor);
    if let Some(emission) = params.emissive_map.is_some().then_some([1.0; 3]).or(emission) {
        let strength = emission.into_iter().fold(1.0, f32::max);
        params.emissive = Some(Color::from_light(emission.map(|channel| channel / strength)));
        params.emissive_strength = Some(NonNegative(f64::from(strength).min(crate::limits::MAGNITUDE)));
    }
    params.roughness = match source.shader_type {
        _ if params.roughness_map.is_some() => Some(Fraction(1.0)),
        ShaderType::FbxLambert => Some(Fraction(0.8)),
        ShaderType::FbxPhong | ShaderType::Unknown => number(&source.fbx.specular_exponent).map(roughness_of_shininess),
        _ => fraction(&pbr.roughness),
    };
    params.metallic = params.metallic_map.is_some().then_some(Fraction(1.0)).or(fraction(&pbr.metalness));
    if source.features.pbr.enabled && source.shader_type != ShaderType::BlenderPhong {
        params.transmission = fraction(&pbr.transmission_factor);
        params.clearcoat = fraction(&pbr.coat_factor);
        params.clearcoat_roughness = fraction(&pbr.coat_roughness);
    }
    if material.alpha == AlphaMode::Opaque {
        // Exporters disagree about which way these run, and none means a surface to vanish.
        params.opacity = fraction(&pbr.opacity).or_else(|| classic_opacity(source)).filter(|opacity| opacity.0 > 0.0);
    }
    material.unlit = source.features.unlit.enabled;
}

fn classic_opacity(source: &Material) -> Option<Fraction> {
    let classic = &source.fbx;
    let clear = scaled_color(&classic.transparency_color, &classic.transparency_factor)?;
    let opacity = 1.0 - f64::from(clear.iter().sum::<f32>()) / 3.0;
    opacity.is_finite().then_some(Fraction(opacity.clamp(0.0, 1.0)))
}
