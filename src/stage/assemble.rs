//! Makes a [`Stage`]: places the objects, fits the camera, and loads the materials and the lights.

use super::assets::Assets;
use super::camera::{View, rows};
use super::contents::Stage;
use super::layout::{self, Object, ObjectKind, SceneLayout};
use super::lights::{self, Lighting};
use super::loader::{LoadContext, Loader};
use super::renderable::Renderable;
use super::shadows::ShadowMaps;
use super::time::FrameTime;
use super::{backdrop, canvas, exposure, framing, materials, model_camera, parts, shadow_catcher};
use crate::error::Result;
use crate::geometry::{BoundingVolume, bounds};
use crate::input::Dependencies;
use crate::parallel;
use crate::picture::Camera;
use crate::scene::{Pass, Scene, Tables};

const WHOLE_PICTURE: [f64; 4] = [0.0, 0.0, 1.0, 1.0];
/// What sixteen bits hold, in world units.
const DEEPEST_MILLIMETRES: f64 = 65.535;

impl Assets {
    /// `dependencies` gets every file that was read or looked for, even if this fails.
    pub fn stage(&self, scene: &Scene, dependencies: &mut Dependencies) -> Result<Stage> {
        let library = self.library(dependencies)?;
        let stage = stage(LoadContext { assets: self, library: &library, scene, outer: &[] }, dependencies);
        self.end_picture();
        stage
    }

    /// Where the camera and the model would stand. It loads no textures and no lights.
    pub fn placement(&self, scene: &Scene) -> Result<Placement> {
        let dependencies = &mut Dependencies::default();
        let library = self.library(dependencies)?;
        let context = LoadContext { assets: self, library: &library, scene, outer: &[] };
        let (tables, time) = (&scene.tables, FrameTime::of(&scene.tables));
        let layout = layout::arrange(tables, time, &mut Loader { context, dependencies });
        self.end_picture();
        let layout = layout?;
        let mut models = layout.objects.iter().filter(|object| object.kind == ObjectKind::Model);
        Ok(Placement {
            camera: view(tables, &layout, time)?.describe(tables.image.size.0),
            model_matrix: models.next().map(|model| rows(model.from_file)),
        })
    }
}

pub struct Placement {
    pub camera: Camera,
    /// From the first model's file to the world, by rows.
    pub model_matrix: Option<[[f64; 4]; 4]>,
}

pub(super) fn stage(context: LoadContext<'_>, dependencies: &mut Dependencies) -> Result<Stage> {
    let mut own = Dependencies::default();
    let stage = assemble(&mut Loader { context, dependencies: &mut own });
    dependencies.absorb(&own);
    stage.map_err(|error| error.within(&context.scene.name))
}

fn assemble(loader: &mut Loader<'_>) -> Result<Stage> {
    let context = loader.context;
    let tables = &context.scene.tables;
    let time = FrameTime::of(tables);
    let layout = match lights::needs_ibl(tables) {
        true => parallel::join(|| layout::arrange(tables, time, loader), || lights::prefetch(context)).0?,
        false => layout::arrange(tables, time, loader)?,
    };
    let view = view(tables, &layout, time)?;
    if tables.image.pass == Pass::DepthMm && view.far > DEEPEST_MILLIMETRES {
        loader.dependencies.warn(format!(
            "{}: in a PNG, depth_mm is 0 beyond {DEEPEST_MILLIMETRES} units; try `mesh.normalize`, `mesh.scale` or an EXR",
            context.scene.name
        ));
    }

    let (mut renderables, mut shadow_catchers) = (Vec::new(), Vec::new());
    for (object, number) in layout.objects.iter().zip(1..) {
        match (object.kind, tables.image.pass) {
            (ObjectKind::ShadowCatcher, Pass::Color) => {
                shadow_catchers.extend(shadow_catcher::load(object, number, &view, loader)?);
            }
            // The occlusion on it is what this pass is for. The other data passes leave it out.
            (ObjectKind::ShadowCatcher, Pass::Ao) => {
                renderables.extend(shadow_catcher::load(object, number, &view, loader)?);
            }
            (ObjectKind::ShadowCatcher, _) => {}
            _ => renderables.extend(materials::load_object(object, number, &view, loader)?),
        }
        if tables.image.pass == Pass::Color && object.kind != ObjectKind::ShadowCatcher {
            renderables.extend(materials::load_edges(object, &view, loader)?);
        }
    }
    let parts = if tables.image.pass == Pass::Part { parts::number(&mut renderables) } else { Vec::new() };
    let (canvas, time) = match &tables.canvas {
        Some(keys) => canvas::load(keys, time, loader)?,
        None => (Vec::new(), time),
    };
    // The axes are a guide for the eye, not a surface to measure.
    if let (Some(axes), Pass::Color | Pass::Albedo) = (&tables.axes, tables.image.pass) {
        renderables.push(Renderable::axes(axes, &view, tables.image.size.0[1]));
    }

    let backdrop = backdrop::load(loader)?;
    let lighting = Lighting::new(tables, &view, loader)?;
    let shadow_maps = ShadowMaps::new(tables, &layout, &view, &lighting);

    let volumes: Vec<BoundingVolume> = layout.objects.iter().map(Object::volume).collect();
    let is_bounded = stays_within_bounds(tables, &layout, &view, &renderables);
    Ok(Stage {
        scene: context.scene.clone(),
        screen_bounds: if is_bounded { view.screen_bounds(&volumes) } else { WHOLE_PICTURE },
        world_bounds: bounds(&layout.swept).unwrap_or_default(),
        ssao_radius: tables.ssao.as_ref().and_then(|ssao| ssao.radius).map_or(layout.ssao_radius(), |r| r.0),
        is_before_far_plane: volumes.iter().all(|volume| view.is_before_far_plane(volume)),
        exposure: tables.image.exposure.0
            + if tables.image.auto_exposure { exposure::compensation(&renderables) } else { 0.0 },
        view,
        renderables,
        shadow_catchers,
        canvas,
        parts,
        backdrop,
        lighting,
        shadow_maps,
        time,
        library: context.library.clone(),
        dependencies: loader.dependencies.clone(),
    })
}

fn view(tables: &Tables, layout: &SceneLayout<'_>, time: FrameTime) -> Result<View> {
    match &tables.camera.from_model {
        Some(choice) => model_camera::view(choice, tables, layout, time.phase),
        None => Ok(framing::view(&tables.camera, tables, layout, time.phase)),
    }
}

/// Whether the objects' bounding volumes tell which pixels can be drawn.
fn stays_within_bounds(tables: &Tables, layout: &SceneLayout<'_>, view: &View, renderables: &[Renderable]) -> bool {
    let fills_picture = tables.has_sky() || tables.canvas.is_some() || tables.image.backdrop.is_some();
    let has_lines = renderables.iter().any(|renderable| !renderable.is_object() || renderable.mesh().is_strokes);
    let is_off_centre = view.principal_point != glam::DVec2::ZERO;
    !(fills_picture || has_lines || layout.is_displaced() || is_off_centre)
}
