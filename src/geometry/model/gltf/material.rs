//! The part of a glTF material that classic shading can show: base colour, its texture, and the normal map.

use std::sync::Arc;

use glam::{Affine2, Vec2};

use super::data::Data;
use super::json::{self, AlphaMode, Sampler, TextureUse, invalid, item};
use crate::geometry::Mesh;
use crate::geometry::model::{Coordinates, Look};
use crate::scene::{Color, Each, Fraction, MagFilter, MapSlot, MinFilter, Real, Texture, Wrap};
use crate::srgb;

/// A look, and the texture coordinates that a mesh must have for it.
#[derive(Clone)]
pub struct Appearance {
    pub look: Arc<Look>,
    /// What each of the mesh's sets holds. The main set is that of the first map, with its transform applied.
    pub uv_sets: Vec<UvSource>,
}

/// One of the file's `TEXCOORD_n`, and a transform of it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct UvSource {
    pub number: u32,
    pub transform: Affine2,
}

impl Default for Appearance {
    fn default() -> Self {
        Self { look: Arc::default(), uv_sets: vec![UvSource::default()] }
    }
}

pub fn appearance(material: &json::Material, data: &mut Data<'_>) -> Result<Appearance, String> {
    let mut builder = Builder { look: Look::default(), uv_sets: Vec::new(), data };
    let pbr = &material.pbr_metallic_roughness;
    builder.add_map(MapSlot::Color, pbr.base_color_texture.as_ref())?;
    builder.add_map(MapSlot::Normal, material.normal_texture.as_ref())?;

    let Builder { mut look, mut uv_sets, .. } = builder;
    let [r, g, b, _] = pbr.base_color_factor.unwrap_or([1.0; 4]);
    look.material.color = Some(color([r, g, b]));
    look.unlit = material.extensions.unlit.is_some();
    // Nothing is blended here, so a blended material is cut out like a masked one.
    if let Some(texture) = &mut look.material.texture
        && material.alpha_mode != AlphaMode::Opaque
    {
        texture.cutout = Fraction(material.alpha_cutoff.unwrap_or(0.5).into());
    }
    if let (Some(map), Some(given)) = (&mut look.material.normal_map, &material.normal_texture) {
        map.strength = Real(given.scale.unwrap_or(1.0).into());
    }
    if uv_sets.is_empty() {
        uv_sets.push(UvSource::default());
    }
    Ok(Appearance { look: Arc::new(look), uv_sets })
}

fn color(light: [f32; 3]) -> Color {
    let [r, g, b] = light.map(|light| f64::from(srgb::encode(light).clamp(0.0, 1.0)));
    Color([r, g, b, 1.0])
}

struct Builder<'a, 'b> {
    look: Look,
    uv_sets: Vec<UvSource>,
    data: &'a mut Data<'b>,
}

impl Builder<'_, '_> {
    fn add_map(&mut self, slot: MapSlot, given: Option<&TextureUse>) -> Result<(), String> {
        let Some(given) = given else { return Ok(()) };
        let root = self.data.root;
        let texture = item(&root.textures, given.index, "texture")?;
        let image = texture.source.ok_or_else(|| invalid(format!("texture {} has no image", given.index)))?;
        let keys = match texture.sampler {
            Some(sampler) => sampling(item(&root.samplers, sampler, "sampler")?),
            None => Texture::default(),
        };
        let coordinates = self.coordinates(uv_source(given));
        self.look.add_map(slot, keys, self.data.image(image)?, coordinates);
        Ok(())
    }

    fn coordinates(&mut self, wanted: UvSource) -> Coordinates {
        if self.uv_sets.is_empty() {
            self.uv_sets.push(wanted);
        }
        if self.uv_sets[0] == wanted {
            return Coordinates::default();
        }
        let plain = UvSource { number: wanted.number, transform: Affine2::IDENTITY };
        if !self.uv_sets.contains(&plain) && self.uv_sets.len() < Mesh::UV_SETS {
            self.uv_sets.push(plain);
        }
        let set = self.uv_sets.iter().position(|set| *set == plain).unwrap_or_else(|| {
            self.data.warn(&format!("a material needs more than {} sets of texture coordinates", Mesh::UV_SETS));
            0
        });
        Coordinates { set, transform: FLIP_V * wanted.transform * FLIP_V }
    }
}

/// glTF counts v from the top.
const FLIP_V: Affine2 = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);

fn uv_source(given: &TextureUse) -> UvSource {
    let Some(by) = &given.extensions.transform else {
        return UvSource { number: given.tex_coord, transform: Affine2::IDENTITY };
    };
    let scale = by.scale.map_or(Vec2::ONE, Vec2::from);
    let transform = Affine2::from_scale_angle_translation(scale, -by.rotation, by.offset.into());
    UvSource { number: by.tex_coord.unwrap_or(given.tex_coord), transform }
}

/// The numbers are OpenGL's.
fn sampling(sampler: &Sampler) -> Texture {
    let wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
        Some(33071) => Wrap::Clamp,
        Some(33648) => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let mag_filter = if sampler.mag_filter == Some(9728) { MagFilter::Nearest } else { MagFilter::Linear };
    let min_filter = match sampler.min_filter {
        Some(9728) => MinFilter::Nearest,
        Some(9729) => MinFilter::Linear,
        Some(9984) => MinFilter::NearestMipmapNearest,
        Some(9985) => MinFilter::LinearMipmapNearest,
        Some(9986) => MinFilter::NearestMipmapLinear,
        _ => MinFilter::LinearMipmapLinear,
    };
    Texture { wrap: Each(wrap), mag_filter, min_filter, ..Texture::default() }
}
