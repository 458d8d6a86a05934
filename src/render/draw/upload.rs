//! Carries out a texture's plan with GL calls.

use std::borrow::Cow;
use std::rc::Rc;

use super::resources::Resources;
use crate::error::{Cause, Error, Result};
use crate::gl::{Sampling, Texture, TextureShape};
use crate::scene::{MagFilter, MinFilter, Wrap};
use crate::stage::{Asset, BoundTexture, Stage, TextureAsset};
use crate::texture::{Content, LateLevels, Storage, Surface, Texels, TexturePlan, bilinear_levels};

/// Draws a scene into a part of a texture. That takes the whole pipeline, so the pipeline supplies it.
pub type RenderToTexture = fn(&mut Resources, &Stage, &TextureRegion<'_>) -> Result<()>;

pub struct TextureRegion<'a> {
    pub texture: &'a Texture,
    pub storage: Storage,
    pub level: u32,
    pub corner: [u32; 2],
}

pub struct Uploader<'a> {
    pub resources: &'a mut Resources,
    pub render_to_texture: RenderToTexture,
}

impl Uploader<'_> {
    pub fn map(&mut self, BoundTexture { asset, keys, .. }: &BoundTexture) -> Result<Rc<Texture>> {
        self.texture(asset, Sampling::of(keys))
    }

    pub fn cube(&mut self, asset: &Asset<TextureAsset>) -> Result<Rc<Texture>> {
        self.texture(asset, Sampling::TRILINEAR)
    }

    /// For a look-up table.
    pub fn table(&mut self, asset: &Asset<TextureAsset>) -> Result<Rc<Texture>> {
        let (mag, min) = (MagFilter::Linear, MinFilter::Linear);
        self.texture(asset, Sampling { wrap: [Wrap::Clamp; 2], mag, min, anisotropy: 1.0 })
    }

    fn texture(&mut self, asset: &Asset<TextureAsset>, sampling: Sampling) -> Result<Rc<Texture>> {
        if let Some(known) = self.resources.textures.get(asset) {
            return Ok(known);
        }
        let plan = &asset.value.plan;
        let storage = self.storage_for(plan)?;
        let shape = if plan.faces.len() == 6 { TextureShape::Cube } else { TextureShape::Flat };
        let texture = Texture::new(&self.resources.gl, shape)?;
        self.define_levels(&texture, storage, &asset.value)?;
        self.apply_patches(&texture, storage, &asset.value)?;
        texture.set_sampling(sampling, finish_mip_chain(&texture, storage, plan)?);
        self.resources.gl.check("storing a texture")?;
        Ok(self.resources.textures.insert(asset, Rc::new(texture)))
    }

    /// The plan's own, unless that is a compressed format which the driver lacks.
    fn storage_for(&self, plan: &TexturePlan) -> Result<Storage> {
        let driver = self.resources.gl.driver();
        let [width, height] = plan.faces[0][0].size();
        if width.max(height) > driver.max_texture_size {
            let most = driver.max_texture_size;
            let message = format!("a {width}x{height} texture is past this driver's limit of {most} pixels a side");
            return Err(Error::new(Cause::Driver, message));
        }
        Ok(match plan.storage {
            Storage::Blocks { format, srgb } if !driver.takes(format, srgb) => plan.storage.without_blocks(),
            storage => storage,
        })
    }

    fn define_levels(&mut self, texture: &Texture, storage: Storage, asset: &TextureAsset) -> Result<()> {
        for (levels, face) in asset.plan.faces.iter().zip(0..) {
            for (content, level) in levels.iter().zip(0..) {
                match content {
                    Content::Surface(surface) => {
                        texture.define(face, level, storage, surface.size(), Some(&as_stored(surface, storage)));
                    }
                    Content::Scene { number, size } => {
                        texture.define(face, level, storage, *size, None);
                        let region = TextureRegion { texture, storage, level, corner: [0, 0] };
                        (self.render_to_texture)(self.resources, &asset.scenes[*number].0, &region)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn apply_patches(&mut self, texture: &Texture, storage: Storage, asset: &TextureAsset) -> Result<()> {
        for patch in &asset.plan.patches {
            match &patch.content {
                Content::Surface(surface) => texture.update(0, patch.at, &as_stored(surface, storage)),
                Content::Scene { number, .. } => {
                    let region = TextureRegion { texture, storage, level: 0, corner: patch.at };
                    (self.render_to_texture)(self.resources, &asset.scenes[*number].0, &region)?;
                }
            }
        }
        Ok(())
    }
}

/// Decodes compressed blocks where the texture does not store them.
fn as_stored(surface: &Surface, storage: Storage) -> Cow<'_, Surface> {
    match (&surface.texels, storage) {
        (_, Storage::Blocks { .. }) => Cow::Borrowed(surface),
        (Texels::Blocks(..), _) => Cow::Owned(surface.clone().decoded()),
        _ => Cow::Borrowed(surface),
    }
}

/// Makes the mip levels that had to wait for the top one to be drawn, and gives the number of levels. None leaves them
/// to the driver.
fn finish_mip_chain(texture: &Texture, storage: Storage, plan: &TexturePlan) -> Result<Option<usize>> {
    Ok(match plan.late_levels {
        None => Some(plan.faces[0].len()),
        Some(LateLevels::Driver) => None,
        Some(LateLevels::Bilinear) => {
            let smaller = bilinear_levels(&texture.read_top_level(plan.faces[0][0].size())?);
            for (surface, level) in smaller.iter().zip(1..) {
                texture.define(0, level, storage, surface.size(), Some(surface));
            }
            Some(1 + smaller.len())
        }
    })
}
