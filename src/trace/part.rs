//! A renderable as rays see it: its mesh, its place, and its material as plain numbers.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine3A, DAffine3, Mat3A, Vec3A};

use super::captured::{Captured, TriangleAtlas};
use super::texture::{Map, MipChain};
use crate::geometry::Mesh;
use crate::scene::{ColorSpace, MapSlot, Shading, Sides};
use crate::stage::Renderable;

pub struct Part<'a> {
    pub renderable: &'a Renderable,
    pub mesh: &'a Mesh,
    pub placement: DAffine3,
    pub to_world: Affine3A,
    pub normals_to_world: Mat3A,
    /// The length in the world of one unit of its model.
    pub scale: f32,
    /// How far off it a ray must start.
    pub rounding: f32,
    pub color_space: ColorSpace,
    pub color: Vec3A,
    pub emission: Vec3A,
    pub sheen: Vec3A,
    /// It stops every ray that hits it.
    pub is_solid: bool,
    pub is_shadow_catcher: bool,
    /// What the user's fragment shader draws.
    pub baked: Option<&'a TriangleAtlas>,
    /// By slot.
    pub maps: Vec<Option<Map<'a>>>,
}

/// Makes the parts of one picture, which share their textures.
pub struct PartMaker<'a> {
    pub captured: &'a Captured,
    pub view_to_world: DAffine3,
    pub color_space: ColorSpace,
    /// By asset.
    pub chains: HashMap<u64, Arc<MipChain<'a>>>,
}

impl<'a> PartMaker<'a> {
    /// `number` is the renderable's in [`Captured`].
    pub fn make(&mut self, renderable: &'a Renderable, number: usize) -> Part<'a> {
        let placement = self.view_to_world * renderable.model_view;
        let mesh = self.captured.meshes.get(&number).unwrap_or(renderable.mesh());
        // Only its directions matter, and at unit size it cannot overflow.
        let for_normals = placement.matrix3.inverse().transpose();
        let largest = for_normals.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
        let (material, baked) = (&renderable.material, self.captured.colors.get(&number));
        let has_holes = baked.is_some() || renderable.has_alpha_test();
        Part {
            renderable,
            mesh,
            placement,
            to_world: placement.as_affine3a(),
            normals_to_world: (for_normals / largest).as_mat3().into(),
            scale: placement.matrix3.determinant().abs().cbrt() as f32,
            rounding: 0.0,
            color_space: self.color_space,
            color: material.color().rgb(self.color_space).into(),
            emission: Vec3A::from(material.emissive().rgb(self.color_space)) * material.emissive_strength().0 as f32,
            sheen: material.sheen_color().rgb(self.color_space).into(),
            is_solid: !has_holes && !renderable.transmits_light(),
            is_shadow_catcher: false,
            baked,
            maps: self.maps(renderable),
        }
    }

    fn maps(&mut self, renderable: &'a Renderable) -> Vec<Option<Map<'a>>> {
        let mut maps = Vec::new();
        for (&slot, bound) in &renderable.maps {
            let (plan, read_back) = (&bound.asset.value.plan, self.captured.textures.get(&bound.asset.id));
            let chain = self.chains.entry(bound.asset.id).or_insert_with(|| Arc::new(MipChain::new(plan, read_back)));
            maps.resize_with(slot as usize, || None);
            maps.push(Some(Map::new(bound, chain.clone())));
        }
        maps
    }
}

impl<'a> Part<'a> {
    #[inline]
    pub fn map(&self, slot: MapSlot) -> Option<&Map<'a>> {
        self.maps.get(slot as usize)?.as_ref()
    }

    pub fn is_pbr(&self) -> bool {
        self.renderable.material.shading == Shading::Pbr
    }

    /// Glass that fills its mesh, and so bends rays. Other glass is a thin wall.
    pub fn is_volume(&self) -> bool {
        self.renderable.material.is_glass() && self.renderable.material.thickness().0 > 0.0
    }

    /// Whether the camera sees through the backs of its triangles.
    pub fn is_one_sided(&self) -> bool {
        self.is_shadow_catcher || self.renderable.material.double_sided == Sides::Front && !self.mesh.is_strokes
    }
}
