//! The part of a glTF material that classic shading can show: base colour, its texture, and the normal map.

use glam::Affine2;
use gltf::material::AlphaMode;
use gltf::texture::{self, Sampler, WrappingMode};

use super::Resources;
use crate::geometry::model::Look;
use crate::scene::{Color, Each, Fraction, MagFilter, MinFilter, NormalMap, Real, Texture, Wrap};
use crate::srgb;

/// The look, which set of texture coordinates it uses, and their transform.
pub fn look(material: &gltf::Material<'_>, resources: &mut Resources<'_>) -> Result<(Look, u32, Affine2), String> {
    let (mut look, mut uv_set, mut uv_transform) = (Look::default(), 0, Affine2::IDENTITY);
    if material.index().is_none() {
        return Ok((look, uv_set, uv_transform));
    }
    let pbr = material.pbr_metallic_roughness();
    let [r, g, b, _] = pbr.base_color_factor().map(|light| f64::from(srgb::encode(light).clamp(0.0, 1.0)));
    look.color = Some(Color([r, g, b, 1.0]));
    look.unlit = material.unlit();

    if let Some(info) = material.normal_texture() {
        let Texture { wrap, mag_filter, min_filter, .. } = sampling(&info.texture().sampler());
        let map =
            NormalMap { strength: Real(info.scale().into()), wrap, mag_filter, min_filter, ..NormalMap::default() };
        look.normal_map = Some((map, resources.image(&info.texture().source())?));
        uv_set = info.tex_coord();
    }
    if let Some(info) = pbr.base_color_texture() {
        // Nothing is blended here, so a blended material is cut out like a masked one.
        let cutout = match material.alpha_mode() {
            AlphaMode::Opaque => 0.0,
            AlphaMode::Mask | AlphaMode::Blend => material.alpha_cutoff().unwrap_or(0.5),
        };
        let texture = Texture { cutout: Fraction(cutout.into()), ..sampling(&info.texture().sampler()) };
        look.texture = Some((texture, resources.image(&info.texture().source())?));
        uv_set = info.tex_coord();
        if let Some(by) = info.texture_transform() {
            uv_transform = Affine2::from_scale_angle_translation(by.scale().into(), -by.rotation(), by.offset().into());
            uv_set = by.tex_coord().unwrap_or(uv_set);
        }
    }
    Ok((look, uv_set, uv_transform))
}

fn sampling(sampler: &Sampler<'_>) -> Texture {
    let wrap = [sampler.wrap_s(), sampler.wrap_t()].map(|mode| match mode {
        WrappingMode::ClampToEdge => Wrap::Clamp,
        WrappingMode::MirroredRepeat => Wrap::Mirror,
        WrappingMode::Repeat => Wrap::Repeat,
    });
    let is_nearest = sampler.mag_filter() == Some(texture::MagFilter::Nearest);
    let min_filter = match sampler.min_filter() {
        Some(texture::MinFilter::Nearest) => MinFilter::Nearest,
        Some(texture::MinFilter::Linear) => MinFilter::Linear,
        Some(texture::MinFilter::NearestMipmapNearest) => MinFilter::NearestMipmapNearest,
        Some(texture::MinFilter::LinearMipmapNearest) => MinFilter::LinearMipmapNearest,
        Some(texture::MinFilter::NearestMipmapLinear) => MinFilter::NearestMipmapLinear,
        Some(texture::MinFilter::LinearMipmapLinear) | None => MinFilter::LinearMipmapLinear,
    };
    let mag_filter = if is_nearest { MagFilter::Nearest } else { MagFilter::Linear };
    Texture { wrap: Each(wrap), mag_filter, min_filter, ..Texture::default() }
}
