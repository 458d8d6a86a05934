//! Loaded textures.

use std::sync::Arc;

use glam::{Affine2, Vec2};

use super::assets::Asset;
use super::contents::Stage;
use crate::geometry::UvMapping;
use crate::ibl::Ibl;
use crate::scene::Texture;
use crate::texture::{Content, Surface, Texels, TexturePlan};

pub struct TextureAsset {
    pub plan: TexturePlan,
    /// The scenes that are drawn into it, as the plan numbers them.
    pub scenes: Vec<TextureScene>,
    /// False if every texel is known to be opaque.
    pub has_alpha: bool,
}

/// A scene that is a texture in another.
pub struct TextureScene(pub Stage);

impl TextureAsset {
    pub(super) fn new(plan: TexturePlan, scenes: Vec<TextureScene>) -> Self {
        Self { has_alpha: !matches!(&plan.faces[0][0], Content::Surface(top) if top.is_opaque()), plan, scenes }
    }

    /// A look-up table.
    pub(super) fn of_table(floats: Surface) -> Self {
        Self::new(TexturePlan::of_table(floats), Vec::new())
    }
}

/// An environment as image-based light.
pub struct IblAsset {
    pub ibl: Ibl,
    /// The environment, prefiltered for each roughness.
    pub atlas: Arc<Asset<TextureAsset>>,
}

impl IblAsset {
    /// Those of the atlas.
    pub fn texels(&self) -> Option<&[[f32; 4]]> {
        match &self.atlas.value.plan.faces[0][0].surface()?.texels {
            Texels::Floats(floats) => Some(floats.as_chunks().0),
            _ => None,
        }
    }
}

/// A texture with its sampler and its texture coordinates.
pub struct BoundTexture {
    pub asset: Arc<Asset<TextureAsset>>,
    pub keys: Texture,
    pub uv_mapping: UvMapping,
}

impl BoundTexture {
    pub fn is_cube(&self) -> bool {
        self.asset.value.plan.faces.len() == 6
    }

    /// From a mesh's texture coordinates to the stored texels.
    pub fn uv_transform(&self) -> Affine2 {
        let mut repeat = Vec2::from(self.keys.repeat.0.map(|number| number.0 as f32));
        let mut offset = Vec2::from(self.keys.offset.0.map(|number| number.0 as f32));
        // Flipping t commutes with every wrap mode, so it can be folded in.
        if self.asset.value.plan.top_down {
            repeat.y = -repeat.y;
            offset.y = 1.0 - offset.y;
        }
        Affine2::from_scale_angle_translation(repeat, 0.0, offset) * self.uv_mapping.transform
    }
}
