//! Carries out a texture's plan with GL calls.

use std::rc::Rc;

use super::Renderer;
use crate::error::{Cause, Error, Result};
use crate::gl::{Sampling, Texture, TextureShape};
use crate::scene::{MagFilter, MinFilter, Wrap};
use crate::stage::{Asset, Map, TextureAsset};
use crate::texture::{Content, LateLevels, Storage, Surface, bilinear_levels};

impl Renderer {
    pub(super) fn map(&mut self, Map { asset, keys, .. }: &Map) -> Result<Rc<Texture>> {
        let anisotropy = keys.anisotropy.0 as f32;
        self.texture(asset, Sampling { wrap: keys.wrap.0, mag: keys.mag_filter, min: keys.min_filter, anisotropy })
    }

    pub(super) fn cube(&mut self, asset: &Asset<TextureAsset>) -> Result<Rc<Texture>> {
        let (mag, min) = (MagFilter::Linear, MinFilter::LinearMipmapLinear);
        self.texture(asset, Sampling { wrap: [Wrap::Clamp; 2], mag, min, anisotropy: 1.0 })
    }

    /// For one that the renderer works out itself.
    pub(super) fn table(&mut self, asset: &Asset<TextureAsset>) -> Result<Rc<Texture>> {
        let (mag, min) = (MagFilter::Linear, MinFilter::Linear);
        self.texture(asset, Sampling { wrap: [Wrap::Clamp; 2], mag, min, anisotropy: 1.0 })
    }

    fn texture(&mut self, asset: &Asset<TextureAsset>, sampling: Sampling) -> Result<Rc<Texture>> {
        if let Some(known) = self.resources.textures.get(&asset.id) {
            return Ok(known);
        }
        let TextureAsset { plan, scenes, .. } = &asset.value;
        let [width, height] = plan.faces[0][0].size();
        if width.max(height) > self.driver().max_texture_size {
            let most = self.driver().max_texture_size;
            let message = format!("a {width}x{height} texture is past this driver's limit of {most} pixels a side");
            return Err(Error::new(Cause::Driver, message));
        }
        let must_decode =
            matches!(plan.storage, Storage::Blocks { format, srgb } if !self.driver().takes(format, srgb));
        let storage = if must_decode { plan.storage.without_blocks() } else { plan.storage };
        let with_texels = |surface: &Surface, upload: &dyn Fn(&Surface)| match must_decode {
            true => upload(&surface.clone().decoded()),
            false => upload(surface),
        };

        let texture = Texture::new(
            &self.resources.gl,
            if plan.faces.len() == 6 { TextureShape::Cube } else { TextureShape::Flat },
        )?;
        for (levels, face) in plan.faces.iter().zip(0..) {
            for (content, level) in levels.iter().zip(0..) {
                match content {
                    Content::Surface(surface) => {
                        with_texels(surface, &|surface| {
                            texture.define(face, level, storage, surface.size(), Some(surface))
                        });
                    }
                    Content::Scene { number, size } => {
                        texture.define(face, level, storage, *size, None);
                        self.copy_into(&scenes[*number], &texture, storage, level, [0, 0])?;
                    }
                }
            }
        }
        for patch in &plan.patches {
            match &patch.content {
                Content::Surface(surface) => {
                    with_texels(surface, &|surface| texture.update(patch.at, storage, surface))
                }
                Content::Scene { number, .. } => self.copy_into(&scenes[*number], &texture, storage, 0, patch.at)?,
            }
        }
        let levels = match plan.late_levels {
            None => Some(plan.faces[0].len()),
            Some(LateLevels::Driver) => None,
            Some(LateLevels::Bilinear) => {
                let smaller = bilinear_levels(&texture.read_top_level([width, height]));
                for (surface, level) in smaller.iter().zip(1..) {
                    texture.define(0, level, storage, surface.size(), Some(surface));
                }
                Some(1 + smaller.len())
            }
        };
        texture.set_sampling(sampling, levels);
        self.resources.gl.check("storing a texture")?;
        Ok(self.resources.textures.insert(asset.id, Rc::new(texture), plan.bytes()))
    }
}
