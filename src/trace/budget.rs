//! How many rays a picture gets. It depends only on the scene's keys and its materials, so that it holds still in an
//! animation.

use glam::UVec2;

use super::sampler::{ROUNDS, TILE_LEVELS};
use super::specular::MIRROR_ROUGHNESS;
use crate::scene::{Material, Quality, Shading};
use crate::stage::Stage;

#[derive(Clone, Copy)]
pub struct Budget {
    /// The texels of the result. A large picture has fewer of those than pixels.
    pub size: [u32; 2],
    /// In each texel: the diffuse paths of one round, and those of a lobe that shows much. Both are powers of two.
    pub diffuse_paths: usize,
    pub specular_paths: usize,
    pub bounces: usize,
    /// The sampler's tile has a side of 2 to this power, and the filter as many levels.
    pub tile_levels: u32,
    /// The texels that light is always blurred over.
    pub least_radius: f32,
}

impl Budget {
    pub fn for_objects(stage: &Stage) -> Self {
        let tables = &stage.scene.tables;
        // The diffuse paths that a picture gets in all before any go to detail, and the most texels.
        // Russian roulette ends most paths early, so the later bounces cost time only between pale surfaces.
        let (paths, most_texels, bounces) = match tables.shadows.as_ref().map_or(Quality::Medium, |it| it.quality) {
            Quality::Low => (1 << 17, 1 << 18, 4),
            Quality::Medium => (1 << 19, 1 << 19, 12),
            Quality::High => (1 << 22, 1 << 21, 24),
        };
        let is_sharp = stage.renderables.iter().any(|renderable| shows_a_sharp_picture(&renderable.material));
        let most_texels = if is_sharp { 1 << 21 } else { most_texels };

        let picture = UVec2::from(tables.image.size.0);
        let mut size = picture;
        for factor in 2.. {
            if size.x as usize * size.y as usize <= most_texels && size.max_element() <= 2048 {
                break;
            }
            size = picture.map(|side| side.div_ceil(factor));
        }
        let in_each_texel = (paths * 3 / 2 / size.element_product() as usize).clamp(paths >> 18, paths >> 16);
        let diffuse_paths = 1 << in_each_texel.max(1).ilog2();
        let specular_paths = diffuse_paths.clamp(4, 16);
        Self { size: size.into(), diffuse_paths, specular_paths, bounces, tile_levels: TILE_LEVELS, least_radius: 2.0 }
    }

    /// None if no catcher shows the environment's shadows.
    ///
    /// With few paths for each pixel the filter is wide anyway. Then one texel does for 2×2 pixels, with all their paths, and
    /// a tile covers as many pixels as the objects' does. That would blur a sun's shadow, or the line where two catchers meet.
    pub fn for_catchers(stage: &Stage) -> Option<Self> {
        if !stage.has_sky_shadows() || stage.shadow_catchers.is_empty() {
            return None;
        }
        let (objects, tables) = (Self::for_objects(stage), &stage.scene.tables);
        let has_suns = stage.lighting.lights.len() > tables.light.len();
        let has_sharp_edges = has_suns || stage.shadow_catchers.len() > 1;
        if has_sharp_edges || objects.diffuse_paths > 2 || objects.size != tables.image.size.0 {
            return Some(objects);
        }
        Some(Self {
            size: objects.size.map(|side| side.div_ceil(2)),
            diffuse_paths: 4 * objects.diffuse_paths,
            tile_levels: TILE_LEVELS - 1,
            least_radius: 1.5,
            ..objects
        })
    }

    /// The most that one tile takes.
    pub fn paths_in_a_tile(&self) -> usize {
        (ROUNDS * self.diffuse_paths).max(self.specular_paths) << (2 * self.tile_levels)
    }
}

fn shows_a_sharp_picture(material: &Material) -> bool {
    let is_mirror = material.metallic().0 > 0.5 && (material.roughness().0 as f32) < MIRROR_ROUGHNESS;
    material.is_glass() || material.shading == Shading::Pbr && is_mirror
}
