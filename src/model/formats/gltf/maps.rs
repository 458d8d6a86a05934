//! The textures of a glTF material: their images, their sampling and their coordinates.

use glam::{Affine2, Vec2};

use super::data::Data;
use super::json::{Sampler, TextureInfo, item};
use crate::geometry::Mesh;
use crate::model::{ImportedMaterial, UvMapping};
use crate::scene::{Each, MagFilter, MapSlot, MinFilter, Texture, Wrap};

/// One of the file's `TEXCOORD_n`, and a transform of it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct UvSource {
    pub number: u32,
    pub transform: Affine2,
}

/// A material, while its maps are added.
pub struct Builder<'a, 'b> {
    pub material: ImportedMaterial,
    pub uv_sets: Vec<UvSource>,
    pub data: &'a mut Data<'b>,
}

impl Builder<'_, '_> {
    pub fn add_map(&mut self, slot: MapSlot, given: &Option<TextureInfo>) -> Result<(), String> {
        let Some(given) = given else { return Ok(()) };
        let root = self.data.root;
        let texture = item(&root.textures, given.index, "texture")?;
        let other = &texture.extensions;
        let Some(image) = texture.source.or(other.webp.source).or(other.basis.source).or(other.dds.source) else {
            self.data.warn(&format!("texture {} has no image in a supported format, and is left out", given.index));
            return Ok(());
        };
        let keys = match texture.sampler {
            Some(sampler) => sampling(item(&root.samplers, sampler, "sampler")?),
            None => Texture::default(),
        };
        let uv_mapping = self.uv_mapping(uv_source(given));
        self.material.add_map(slot, keys, self.data.image(image)?, uv_mapping);
        Ok(())
    }

    fn uv_mapping(&mut self, wanted: UvSource) -> UvMapping {
        if self.uv_sets.is_empty() {
            self.uv_sets.push(wanted);
        }
        if self.uv_sets[0] == wanted {
            return UvMapping::default();
        }
        let plain = UvSource { number: wanted.number, transform: Affine2::IDENTITY };
        if !self.uv_sets.contains(&plain) && self.uv_sets.len() < Mesh::UV_SETS {
            self.uv_sets.push(plain);
        }
        let set = self.uv_sets.iter().position(|set| *set == plain).unwrap_or_else(|| {
            self.data.warn(&format!("a material needs more than {} sets of texture coordinates", Mesh::UV_SETS));
            0
        });
        UvMapping { set, transform: FLIP_V * wanted.transform * FLIP_V }
    }
}

/// glTF counts v from the top.
const FLIP_V: Affine2 = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);

fn uv_source(given: &TextureInfo) -> UvSource {
    let Some(by) = &given.extensions.transform else {
        return UvSource { number: given.tex_coord, transform: Affine2::IDENTITY };
    };
    let scale = by.scale.map_or(Vec2::ONE, Vec2::from);
    let transform = Affine2::from_scale_angle_translation(scale, -by.rotation, by.offset.into());
    UvSource { number: by.tex_coord.unwrap_or(given.tex_coord), transform }
}

/// The numbers are OpenGL's.
fn sampling(sampler: &Sampler) -> Texture {
    let wrap = [wrap_mode(sampler.wrap_s), wrap_mode(sampler.wrap_t)];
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

fn wrap_mode(number: Option<u32>) -> Wrap {
    match number {
        Some(33071) => Wrap::Clamp,
        Some(33648) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
