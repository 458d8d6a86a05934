//! Where each shadow map looks from. Maps are fitted to all the space that the objects sweep, and their directions are
//! fixed in the world, so shadows hold still through an animation.

mod bounce;
mod casters;
mod shadow_maps;
mod sky_maps;

pub use shadow_maps::{ShadowMaps, ShadowProjection};
pub use sky_maps::{SkyMap, SkyMaps};

use casters::Casters;

use super::camera::View;
use super::layout::SceneLayout;
use super::lights::Lighting;
use crate::scene::{Pass, Tables};

/// The height that a map holds where there is no caster.
pub const NO_CASTER: f32 = -1e4;

#[derive(Default)]
pub struct Shadows {
    pub lights: Option<ShadowMaps>,
    pub sky: Option<SkyMaps>,
}

impl Shadows {
    pub fn new(tables: &Tables, layout: &SceneLayout<'_>, view: &View, lighting: &Lighting) -> Self {
        let (Some(keys), Pass::Color) = (&tables.shadows, tables.image.pass) else { return Self::default() };
        let Some(casters) = Casters::new(layout, view) else { return Self::default() };
        Self {
            lights: ShadowMaps::new(&casters, &lighting.lights, keys.quality, tables.image.size.0),
            sky: SkyMaps::new(&casters, lighting, keys.quality),
        }
    }
}
