//! The renderer: a GL context, and what it keeps between pictures.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::draw::{PixelType, Resources, TILE_SIZE};
use super::pipeline::{self, warm_up};
use crate::error::Result;
use crate::gl::{ContextRequest, Device, Driver, Gl};
use crate::input::Dependencies;
use crate::picture::{Collector, Details, Metadata, Picture, Shape, Sink};
use crate::revision::{Correction, Revision};
use crate::scene::{self, Pass, Scene};
use crate::stage::{Assets, Stage};
use crate::timings::Timings;

/// Renderers on different threads take turns. llvmpipe would make them wait for its one rasteriser anyway.
fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Draws scenes. It owns an OpenGL context, so it stays on the thread that made it.
///
/// Making one takes tens of milliseconds, and it keeps programs, meshes and textures between pictures,
/// so use one for many.
pub struct Renderer {
    assets: Arc<Assets>,
    resources: Resources,
    /// A band of a tile has about as many pixels as a square of this side.
    tile_size: u32,
}

impl Renderer {
    /// Opens a headless context.
    ///
    /// The first renderer in a process chooses the driver for all of them, and does so through the
    /// environment variables `LIBGL_ALWAYS_SOFTWARE` and `__EGL_VENDOR_LIBRARY_FILENAMES`.
    pub fn new(device: Device) -> Result<Self> {
        Self::open(device.into(), Arc::default(), TILE_SIZE)
    }

    /// Draws one picture. Its PNG will carry the scene. [`Picture::warnings`] says what could not be drawn.
    pub fn render(&mut self, scene: &Scene) -> Result<Picture> {
        self.picture(scene, PixelType::Integers)
    }

    /// The same with the true values of its pass, as an EXR holds them. [`Picture::to_rgba32f`] gives those.
    pub fn render_floats(&mut self, scene: &Scene) -> Result<Picture> {
        self.picture(scene, PixelType::Floats)
    }

    fn picture(&mut self, scene: &Scene, pixel_type: PixelType) -> Result<Picture> {
        let (mut collector, mut dependencies) = (Collector::default(), Dependencies::default());
        let stage = self.assets.stage(scene, &mut dependencies)?;
        let of_drawing = self.draw(&stage, pixel_type, &mut collector)?;
        let warnings = dependencies.warnings.into_iter().chain(of_drawing).collect();
        Ok(Picture { details: Details { camera: stage.camera(), parts: stage.parts, warnings }, ..collector.picture })
    }

    pub(crate) fn open(request: ContextRequest, assets: Arc<Assets>, tile_size: u32) -> Result<Self> {
        let _turn = take_turn();
        let resources = Resources::new(Gl::open(request)?)?;
        Ok(Self { assets, resources, tile_size })
    }

    pub(crate) fn driver(&self) -> &Driver {
        self.resources.gl.driver()
    }

    pub(crate) fn timings(&mut self) -> &mut Timings {
        &mut self.resources.timings
    }

    /// Returns warnings about the user's shaders.
    pub(crate) fn draw(&mut self, stage: &Stage, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<Vec<String>> {
        let _turn = take_turn();
        let image = &stage.scene.tables.image;
        let [width, height] = image.size.0;
        sink.begin(Shape { width, height, layout: pipeline::layout(image, pixel_type) }, self.metadata(stage))?;
        self.resources.begin_picture();
        let drawn = pipeline::draw(&mut self.resources, stage, pixel_type, self.tile_size, sink);
        self.resources.end_picture();
        let warnings = std::mem::take(&mut self.resources.warnings);
        drawn.map_err(|error| error.within(&stage.scene.name))?;
        Ok(warnings.into_iter().collect())
    }

    pub(crate) fn gains_from_warm_up(&self, stage: &Stage) -> bool {
        self.driver().is_llvmpipe() && warm_up::can_get_ahead(stage)
    }

    /// `action` runs once, at the next program that Mesa's cache does not hold.
    pub(crate) fn on_cache_miss(&mut self, action: Option<Box<dyn FnOnce()>>) {
        self.resources.on_cache_miss = action;
    }

    /// Compiles the programs of the stage's colour passes into Mesa's cache.
    pub(crate) fn warm_up(mut self, stage: &Stage, pixel_type: PixelType) -> Result<()> {
        warm_up::run(&mut self.resources, stage, pixel_type)
    }

    fn metadata(&self, stage: &Stage) -> Metadata {
        let pass = stage.scene.tables.image.pass;
        let (centre, side) = pipeline::position_range(stage);
        Metadata {
            scene: Some(stage.scene.to_portable_toml()),
            driver: Some(self.driver().name()),
            architecture: Some(std::env::consts::ARCH.to_owned()),
            revision: Some(Revision::latest(corrections(stage)).to_string()),
            files: list_files(stage),
            depth_range: (pass == Pass::Depth).then(|| format!("{} {}", stage.view.near as f32, stage.view.far as f32)),
            position_range: (pass == Pass::Position).then(|| format!("{} {} {} {side}", centre.x, centre.y, centre.z)),
            ..Metadata::default()
        }
    }
}

/// The corrections since the first release that bear on this picture.
fn corrections(stage: &Stage) -> Vec<Correction> {
    let mut corrections = Vec::from_iter(stage.dependencies.corrections.iter().copied());
    corrections.extend(stage.has_sky_shadows().then_some(Correction::TracedLight));
    corrections.extend(stage.has_transmission().then_some(Correction::TracedGlass));
    corrections.extend(stage.tone_maps_each_surface().then_some(Correction::Unlit));
    corrections
}

/// A line for each file that the picture is made from, with its checksum.
fn list_files(stage: &Stage) -> Option<String> {
    let folder = &stage.scene.folder;
    let mut files = BTreeSet::new();
    for (path, checksum) in stage.dependencies.checksums() {
        let name = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
        files.insert((scene::portable(&name, folder), checksum));
    }
    for (name, file) in stage.library.value.replacements() {
        files.insert((name.to_owned(), crc32fast::hash(file.text.as_bytes())));
    }
    (!files.is_empty()).then(|| files.iter().map(|(name, checksum)| format!("{checksum:08x} {name}\n")).collect())
}
