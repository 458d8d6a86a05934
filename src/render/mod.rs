//! Draws a [`Stage`] with OpenGL. Each pass has a file; `tiles` runs them and hands out the rows.

mod bind;
mod blur;
mod canvas;
mod culling;
mod draw_call;
mod frame;
mod gbuffer;
mod glass;
mod grid;
mod layers;
mod light_shadows;
mod lighting;
mod lone_torus;
mod pixels;
mod rehearsal;
mod resolve;
mod resources;
mod samples;
mod sky_shadows;
mod skybox;
mod ssao;
mod surface;
mod surface_variant;
mod tiles;
mod uniforms;
mod upload;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use resources::Resources;

use crate::error::Result;
use crate::gl::{Device, Driver, Gl, Preference};
use crate::input::Dependencies;
use crate::picture::{Collector, Metadata, Picture, Shape, Sink};
use crate::scene::{Pass, Scene};
use crate::stage::{Assets, Stage};
use crate::timings::Timings;

/// The side of a tile, in pixels of the framebuffer. Pictures depend on it, so `--tile-size` only chooses how much of
/// a tile is drawn at once.
pub const TILE_SIZE: u32 = 2048;

/// Renderers on different threads take turns. llvmpipe would make them wait for its one rasteriser anyway.
fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether a picture is for looking at, or keeps its true values.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum PixelType {
    Integers,
    Floats,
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
    /// Memory that pixels are read back into, kept so that it need not be mapped again.
    band: Vec<u8>,
    scratch: Vec<u8>,
    pub(crate) timings: Timings,
}

impl Renderer {
    /// Opens a headless context.
    ///
    /// The first renderer in a process chooses the driver for all of them, and does so through the
    /// environment variables `LIBGL_ALWAYS_SOFTWARE` and `__EGL_VENDOR_LIBRARY_FILENAMES`.
    pub fn new(device: Device) -> Result<Self> {
        Self::open(device.into(), Arc::default(), TILE_SIZE)
    }

    /// Draws one picture. Its PNG will carry the scene.
    pub fn render(&mut self, scene: &Scene) -> Result<Picture> {
        let mut collector = Collector::default();
        self.draw(&self.assets.stage(scene, &mut Dependencies::default())?, PixelType::Integers, &mut collector)?;
        Ok(collector.picture)
    }

    pub(crate) fn open(preference: Preference, assets: Arc<Assets>, tile_size: u32) -> Result<Self> {
        let _turn = take_turn();
        let resources = Resources::new(Gl::open(preference)?)?;
        Ok(Self { assets, tile_size, resources, band: Vec::new(), scratch: Vec::new(), timings: Timings::default() })
    }

    pub(crate) fn driver(&self) -> &Driver {
        self.resources.gl.driver()
    }

    /// Returns warnings about the user's shaders.
    pub(crate) fn draw(&mut self, stage: &Stage, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<Vec<String>> {
        let _turn = take_turn();
        let image = &stage.scene.tables.image;
        let [width, height] = image.size.0;
        sink.begin(Shape { width, height, layout: pixels::layout(image, pixel_type) }, self.metadata(stage))?;
        let drawn = self.stream(stage, pixel_type, sink).map_err(|error| error.within(&stage.scene.name));
        self.resources.end_picture();
        let warnings = std::mem::take(&mut self.resources.warnings);
        drawn.map(|()| warnings.into_iter().collect())
    }

    fn metadata(&self, stage: &Stage) -> Metadata {
        let folder = &stage.scene.folder;
        let files = stage.dependencies.checksums().map(|(path, checksum)| {
            let name = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
            (crate::scene::portable(&name, folder), checksum)
        });
        let shaders =
            stage.library.value.replacements().map(|(name, file)| (name.into(), crc32fast::hash(file.text.as_bytes())));
        let files: std::collections::BTreeSet<(String, u32)> = files.chain(shaders).collect();
        let pass = stage.scene.tables.image.pass;
        let (centre, side) = pixels::position_range(stage);
        Metadata {
            scene: Some(stage.scene.to_portable_toml()),
            driver: Some(self.driver().name()),
            files: (!files.is_empty()).then(|| files.iter().map(|(name, crc)| format!("{crc:08x} {name}\n")).collect()),
            depth_range: (pass == Pass::Depth).then(|| format!("{} {}", stage.view.near as f32, stage.view.far as f32)),
            position_range: (pass == Pass::Position).then(|| format!("{} {} {} {side}", centre.x, centre.y, centre.z)),
            ..Metadata::default()
        }
    }

    /// Ends a timed stage that the driver may still be working on.
    fn lap(&mut self, stage: &'static str) {
        if self.timings.is_on() {
            self.resources.gl.finish();
            self.timings.lap(stage);
        }
    }
}
