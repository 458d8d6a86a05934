//! Collada materials: the constant, Lambert, Phong and Blinn shading of its common profile.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::document::{Document, numbers};
use crate::input::xml::Element;
use crate::model::formats::optional_images::OptionalImages;
use crate::model::material::roughness_of_shininess;
use crate::model::{AlphaMode, FileResolver, ImportedMaterial, UvMapping};
use crate::scene::{Color, Each, Fraction, MapSlot, Real, Texture, Wrap};
use crate::srgb;

const MAPS: [(&str, MapSlot); 4] = [
    ("diffuse", MapSlot::Color),
    ("bump", MapSlot::Normal),
    ("emission", MapSlot::Emissive),
    ("transparent", MapSlot::Opacity),
];

/// The file that an `<image>` names.
pub fn image_name(image: &Element) -> Option<String> {
    let url = image.get("init_from/ref").or(image.get("init_from"))?.text.trim();
    let name = url.strip_prefix("file://").unwrap_or(url);
    Some(percent_encoding::percent_decode_str(name).decode_utf8_lossy().into_owned())
}

/// Those that have been read, with their images.
pub struct Materials<'a> {
    document: &'a Document<'a>,
    path: &'a Path,
    files: &'a mut dyn FileResolver,
    known: HashMap<String, Arc<ImportedMaterial>>,
    images: OptionalImages,
    /// The format does not say. Blender writes linear light, and the others what their colour pickers show.
    has_linear_colors: bool,
}

impl<'a> Materials<'a> {
    pub fn new(document: &'a Document<'a>, path: &'a Path, files: &'a mut dyn FileResolver) -> Self {
        let tool = document.root.get("asset/contributor/authoring_tool");
        let has_linear_colors = tool.is_some_and(|tool| tool.text.contains("Blender"));
        Self { document, path, files, known: HashMap::new(), images: OptionalImages::default(), has_linear_colors }
    }

    pub fn warn(&mut self, message: &str) {
        self.files.warn(self.path, message);
    }

    pub fn get(&mut self, url: &str) -> Arc<ImportedMaterial> {
        if let Some(known) = self.known.get(url) {
            return known.clone();
        }
        let material = Arc::new(self.read(url).unwrap_or_else(|| {
            self.warn(&format!("the material `{url:.100}` is missing, or has no effect in the common profile"));
            ImportedMaterial::default()
        }));
        self.known.insert(url.to_owned(), material.clone());
        material
    }

    fn read(&mut self, url: &str) -> Option<ImportedMaterial> {
        let source = self.document.find("material", url)?;
        let effect = self.document.find("effect", source.get("instance_effect")?.attribute("url")?)?;
        let technique = effect.get("profile_COMMON/technique")?;
        let is_shading = |child: &&Element| ["constant", "lambert", "phong", "blinn"].contains(&child.name.as_str());
        let shading = technique.children.iter().find(is_shading)?;

        let name = source.attribute("name").or(source.attribute("id")).unwrap_or_default().to_owned();
        let mut material = ImportedMaterial { name, ..ImportedMaterial::default() };
        self.add_maps(&mut material, effect, technique);
        let params = &mut material.params;
        params.color = self.color(shading, "diffuse");
        params.emissive = params.emissive_map.is_some().then_some(Color::WHITE).or(self.color(shading, "emission"));
        let shininess = float(shading, "shininess").filter(|&exponent| exponent > 1.0);
        params.roughness = Some(shininess.map_or(Fraction(0.7), roughness_of_shininess));
        if material.alpha == AlphaMode::Opaque {
            params.opacity = opacity(shading);
        }
        // SketchUp gives its lines a constant shading whose only colour is the transparent one.
        if shading.name == "constant" && params.emissive_map.is_none() {
            params.color = params.color.or(params.emissive.take()).or(self.color(shading, "transparent"));
            material.unlit = true;
        }
        Some(material)
    }

    fn add_maps(&mut self, material: &mut ImportedMaterial, effect: &Element, technique: &Element) {
        for property in technique.descendants() {
            let Some(texture) = property.get("texture") else { continue };
            let Some(&(_, slot)) = MAPS.iter().find(|(name, _)| *name == property.name) else {
                self.warn(&format!("material `{}`: it is drawn without its {} map", material.name, property.name));
                continue;
            };
            let sampler_name = texture.attribute("texture").unwrap_or_default();
            let sampler = parameter(effect, sampler_name).and_then(|parameter| parameter.get("sampler2D"));
            let Some(name) = self.image_of(effect, sampler, sampler_name).and_then(image_name) else {
                self.warn(&format!("material `{}`: its {} map names no image", material.name, property.name));
                continue;
            };
            let Some(image) = self.images.get(&name, self.path, self.files) else { continue };
            if slot == MapSlot::Opacity {
                material.alpha = AlphaMode::Blend;
                if material.maps.get(&MapSlot::Color).is_some_and(|color| color.image.id == image.id) {
                    continue;
                }
            }
            material.add_map(slot, texture_keys(texture, sampler), image, UvMapping::default());
        }
    }

    /// A sampler names an image, or in version 1.4 a surface that does. Many exporters skip the sampler.
    fn image_of(&self, effect: &Element, sampler: Option<&Element>, name: &str) -> Option<&'a Element> {
        let Some(sampler) = sampler else { return self.document.find("image", name) };
        if let Some(instance) = sampler.get("instance_image") {
            return self.document.find("image", instance.attribute("url")?);
        }
        let surface = parameter(effect, sampler.get("source")?.text.trim())?;
        self.document.find("image", &surface.get("surface/init_from")?.text)
    }

    fn color(&self, shading: &Element, property: &str) -> Option<Color> {
        let channels = numbers(shading.get(property)?.get("color")?).first_chunk()?.map(|channel| channel as f32);
        Some(if self.has_linear_colors { Color::from_light(channels) } else { Color::from_srgb(channels) })
    }
}

fn parameter<'a>(effect: &'a Element, sid: &str) -> Option<&'a Element> {
    effect.descendants().find(|element| element.name == "newparam" && element.attribute("sid") == Some(sid))
}

fn float(shading: &Element, property: &str) -> Option<f64> {
    numbers(shading.get(property)?.get("float")?).first().copied().filter(|number| number.is_finite())
}

/// Maya and 3ds Max put a texture's tiling in an `<extra>`.
fn texture_keys(texture: &Element, sampler: Option<&Element>) -> Texture {
    let extra = |name: &str, default: f64| {
        let value = texture.get("extra/technique").and_then(|extra| numbers(extra.get(name)?).first().copied());
        Real(value.filter(|value| value.is_finite()).unwrap_or(default))
    };
    let wrap = |name: &str| match sampler.and_then(|sampler| sampler.get(name)).map(|mode| mode.text.trim()) {
        Some("CLAMP" | "BORDER") => Wrap::Clamp,
        Some("MIRROR") => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    Texture {
        repeat: Each([extra("repeatU", 1.0), extra("repeatV", 1.0)]),
        offset: Each([extra("offsetU", 0.0), extra("offsetV", 0.0)]),
        wrap: Each([wrap("wrap_s"), wrap("wrap_t")]),
        ..Texture::default()
    }
}

fn opacity(shading: &Element) -> Option<Fraction> {
    let transparent = shading.get("transparent");
    let color = transparent.and_then(|it| numbers(it.get("color")?).first_chunk::<4>().copied()).unwrap_or([1.0; 4]);
    let factor = float(shading, "transparency").unwrap_or(1.0);
    let (by_alpha, by_grey) = (color[3] * factor, f64::from(srgb::luma(color.map(|it| it as f32))) * factor);
    let opacity = match transparent.and_then(|it| it.attribute("opaque")) {
        Some("RGB_ZERO") => 1.0 - by_grey,
        Some("RGB_ONE") => by_grey,
        Some("A_ZERO") => 1.0 - by_alpha,
        _ => by_alpha,
    };
    // Many exporters have the scale backwards, and none means a surface to vanish.
    (opacity > 0.001).then_some(Fraction(opacity.min(1.0)))
}
