//! From a scene to all that one picture needs: meshes, texels, shaders and a camera. No GL is involved,
//! so this runs while the driver starts.

mod assets;
mod camera;
mod framing;
mod item;
mod layout;
mod lights;
mod loader;
mod memory_size;
mod model_camera;
mod models;
mod references;
mod shadows;

use std::sync::Arc;

pub use assets::{Asset, Assets, TextureAsset};
pub use camera::{Lens, View};
pub use item::{Item, Map};
pub use lights::Lighting;
pub use references::ReferenceFinder;
pub use shadows::{LightMaps, MapLens, Shadows, SkyMap, SkyMaps};

use crate::error::Result;
use crate::geometry::bounds;
use crate::input::Dependencies;
use crate::parallel;
use crate::scene::{Pass, Scene};
use crate::shader::Library;
use loader::{LoadContext, Loader};

/// How far a stand-in may be from its mesh, in texels of the sky's shadow maps.
const SHADOW_LOD_ERROR: f64 = 0.5;

pub struct Stage {
    pub scene: Scene,
    pub view: View,
    /// In the order of drawing.
    pub items: Vec<Item>,
    pub lighting: Lighting,
    pub shadows: Shadows,
    /// The part of the picture that the objects can cover: left, bottom, right and top, from 0 to 1.
    pub cover: [f64; 4],
    /// The lowest and highest corners of the box round all objects.
    pub bounds: [glam::DVec3; 2],
    /// The far plane cuts no object.
    pub is_before_far_plane: bool,
    pub ssao_radius: f64,
    pub time: FrameTime,
    pub library: Arc<Asset<Library>>,
    /// Its textures, models and shaders.
    pub dependencies: Dependencies,
}

/// Where a picture stands in its animation.
#[derive(Clone, Copy, Default)]
pub struct FrameTime {
    pub frame: u32,
    pub seconds: f64,
    /// From 0 up to 1.
    pub phase: f64,
}

impl Assets {
    /// `dependencies` gets every file that was read or looked for, even if this fails.
    pub fn stage(&self, scene: &Scene, dependencies: &mut Dependencies) -> Result<Stage> {
        let library = self.library(dependencies)?;
        let stage = Stage::new(LoadContext { assets: self, library: &library, scene, outer: &[] }, dependencies);
        self.end_picture();
        stage
    }
}

impl Stage {
    pub fn has_translucent_items(&self) -> bool {
        self.items.iter().any(|item| item.is_translucent())
    }

    pub fn has_glass(&self) -> bool {
        self.items.iter().any(|item| item.material.is_glass())
    }

    fn new(context: LoadContext<'_>, dependencies: &mut Dependencies) -> Result<Self> {
        let mut own = Dependencies::default();
        let stage = Self::gather(context, &mut own);
        dependencies.absorb(&own);
        stage.map_err(|error| error.within(&context.scene.name))
    }

    fn gather(context: LoadContext<'_>, dependencies: &mut Dependencies) -> Result<Self> {
        let scene = context.scene;
        let tables = &scene.tables;
        let mut time = tables.animation.as_ref().map_or(FrameTime::default(), |animation| {
            let frame = animation.frame.map_or(0, |frame| frame.0);
            let seconds = f64::from(frame) / animation.fps.0;
            let phase = f64::from(frame) / f64::from(animation.frames.0);
            FrameTime { frame, seconds, phase }
        });
        time.seconds += tables.image.time.map_or(0.0, |time| time.0);
        let mut loader = Loader { context, dependencies };
        let mut arrange = || layout::arrange(tables, time, &mut loader);
        let layout = match lights::needs_sky(tables) {
            true => parallel::join(arrange, || lights::load_ahead(context)).0?,
            false => arrange()?,
        };
        let view = match &tables.camera.from_model {
            Some(choice) => model_camera::view(choice, tables, &layout, time.phase)?,
            None => framing::view(&tables.camera, tables, &layout, time.phase),
        };
        let mut items = Vec::new();
        for (object, number) in layout.objects.iter().zip(1..) {
            let is_unseen = object.is_catcher && !matches!(tables.image.pass, Pass::Color | Pass::Ao);
            if !is_unseen {
                items.extend(item::of_object(object, number, &view, &mut loader)?);
            }
        }
        if let Some(canvas) = &tables.canvas {
            items.push(item::of_canvas(canvas, &mut loader)?);
        }
        // The axes are a guide for the eye, not a surface to measure.
        let axes = tables.axes.as_ref().filter(|_| matches!(tables.image.pass, Pass::Color | Pass::Albedo));
        if let Some(axes) = axes {
            items.push(item::of_axes(axes, &view, tables.image.size.0[1]));
        }

        let lighting = Lighting::new(tables, &view, &mut loader)?;
        let shadows = Shadows::new(tables, &layout, &view, &lighting);
        if let Some(sky_maps) = &shadows.sky {
            loader.each(&mut items, |item, loader| item.simplify(SHADOW_LOD_ERROR * sky_maps.texel, loader))?;
        }

        let has_strokes = items.iter().any(|item| item.mesh().is_strokes);
        let is_off_centre = view.centre != glam::DVec2::ZERO;
        let fills_picture = tables.has_sky() || tables.canvas.is_some();
        let is_unbounded = fills_picture || axes.is_some() || layout.is_displaced() || has_strokes || is_off_centre;
        Ok(Self {
            scene: scene.clone(),
            lighting,
            shadows,
            cover: if is_unbounded { [0.0, 0.0, 1.0, 1.0] } else { view.cover(&layout.objects) },
            bounds: bounds(&layout.swept).unwrap_or_default(),
            ssao_radius: tables.ssao.as_ref().and_then(|ssao| ssao.radius).map_or(layout.ssao_radius(), |r| r.0),
            is_before_far_plane: layout.objects.iter().all(|object| view.is_before_far_plane(&object.volume())),
            view,
            items,
            time,
            library: context.library.clone(),
            dependencies: loader.dependencies.clone(),
        })
    }
}
