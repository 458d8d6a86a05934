//! All that one picture needs, loaded and placed.

use std::sync::Arc;

use glam::DVec3;

use super::assets::Asset;
use super::camera::View;
use super::canvas::CanvasPass;
use super::lights::Lighting;
use super::renderable::Renderable;
use super::shadows::ShadowMaps;
use super::texture::BoundTexture;
use super::time::FrameTime;
use crate::input::Dependencies;
use crate::picture::{Camera, Part};
use crate::scene::{Pass, Scene};
use crate::shader::Library;

pub struct Stage {
    pub scene: Scene,
    pub view: View,
    /// The objects and the axes, in the order of drawing.
    pub renderables: Vec<Renderable>,
    /// Planes of which only the shadows on them are seen.
    pub shadow_catchers: Vec<Renderable>,
    /// The passes of a shader over the whole picture, with its image last. A stage that has any has nothing else.
    pub canvas: Vec<CanvasPass>,
    /// In the `part` pass: what its numbers stand for.
    pub parts: Vec<Part>,
    pub backdrop: Option<BoundTexture>,
    pub lighting: Lighting,
    pub shadow_maps: Option<ShadowMaps>,
    /// The part of the picture that anything can cover: left, bottom, right and top, from 0 to 1.
    pub screen_bounds: [f64; 4],
    /// The lowest and highest corners of the box round all objects.
    pub world_bounds: [DVec3; 2],
    /// The far plane cuts no object.
    pub is_before_far_plane: bool,
    pub ssao_radius: f64,
    /// In stops: the scene's own, and the automatic part.
    pub exposure: f64,
    pub time: FrameTime,
    pub library: Arc<Asset<Library>>,
    /// Its textures, models and shaders.
    pub dependencies: Dependencies,
}

impl Stage {
    /// A canvas has none.
    pub fn camera(&self) -> Option<Camera> {
        self.canvas.is_empty().then(|| self.view.describe(self.scene.tables.image.size.0))
    }

    /// Of every kind.
    pub fn all_renderables(&self) -> impl Iterator<Item = &Renderable> {
        self.renderables.iter().chain(&self.shadow_catchers).chain(self.canvas.iter().map(|pass| &pass.renderable))
    }

    /// The data passes record every surface as it is, so only the colour pass has any.
    pub fn has_translucent_surfaces(&self) -> bool {
        self.is_color_pass() && self.renderables.iter().any(|renderable| renderable.is_translucent)
    }

    pub fn has_transmission(&self) -> bool {
        self.is_color_pass() && self.renderables.iter().any(|renderable| renderable.material.is_glass())
    }

    /// Some colours must not be tone-mapped, so each of the other surfaces is mapped as it is drawn, and not in the resolve.
    pub fn tone_maps_each_surface(&self) -> bool {
        self.scene.tables.is_hdr() && self.renderables.iter().any(|renderable| renderable.has_display_colors)
    }

    pub fn has_sky_shadows(&self) -> bool {
        self.is_color_pass() && self.scene.tables.shadows.is_some() && self.lighting.ibl().is_some()
    }

    /// Whether some of its light is found with rays.
    pub fn is_traced(&self) -> bool {
        self.has_sky_shadows() || self.has_transmission()
    }

    pub fn has_translucent_shadows(&self) -> bool {
        self.renderables.iter().any(Renderable::transmits_light)
    }

    /// Whether a sample can be partly transparent.
    pub fn has_alpha_blending(&self) -> bool {
        let has_clear_canvas = !self.canvas.is_empty() && self.scene.tables.image.background.0[3] < 1.0;
        self.has_translucent_surfaces() || !self.shadow_catchers.is_empty() || has_clear_canvas
    }

    /// MSAA shades once for each pixel. That will not do for depth peeling, or to smooth what a canvas draws.
    pub fn needs_supersampling(&self) -> bool {
        self.has_translucent_surfaces() || !self.canvas.is_empty()
    }

    fn is_color_pass(&self) -> bool {
        self.scene.tables.image.pass == Pass::Color
    }
}
