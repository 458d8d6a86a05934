//! Draws a [`Stage`] with OpenGL. Each pass has a file; `tiles` runs them and hands out the rows.

mod blur;
mod edges;
mod gbuffer;
mod lighting;
mod pixels;
mod resolve;
mod resources;
mod samples;
mod skybox;
mod ssao;
mod surface;
mod tiles;
mod uniforms;
mod upload;

use std::sync::Arc;

use resources::Resources;

use crate::gl::{Device, Driver, Gl, Preference};
use crate::picture::{Notes, Shape};
use crate::shader::Library;
use crate::stage::{Assets, Stage};
use crate::timings::Timings;
use crate::{Picture, Result, Scene};

/// The side of the largest piece of a picture that is drawn at once, in pixels of the framebuffer.
pub const TILE_SIZE: u32 = 2048;

/// Takes a picture's rows from the top down, as they are finished.
pub trait RowSink {
    fn row(&mut self, row: &[u8]) -> Result<()>;
}

impl RowSink for Vec<u8> {
    fn row(&mut self, row: &[u8]) -> Result<()> {
        self.extend_from_slice(row);
        Ok(())
    }
}

/// Whether a picture is for looking at, or keeps its true values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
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
    /// environment variable `LIBGL_ALWAYS_SOFTWARE`.
    pub fn new(device: Device) -> Result<Self> {
        Self::open(Preference::Exactly(device), Arc::new(Assets::new(Library::default(), Vec::new())), TILE_SIZE)
    }

    /// Draws one picture. Its PNG will carry the scene.
    pub fn render(&mut self, scene: &Scene) -> Result<Picture> {
        let picture = self.picture(&self.assets.stage(scene)?, Numbers::Integers);
        self.take_warnings();
        picture
    }

    pub(crate) fn open(preference: Preference, assets: Arc<Assets>, tile_size: u32) -> Result<Self> {
        let resources = Resources::new(Gl::open(preference)?, assets.library.clone())?;
        let tile_size = tile_size.min(resources.gl.driver().max_texture_size);
        Ok(Self { assets, resources, tile_size, band: Vec::new(), scratch: Vec::new(), timings: Timings::default() })
    }

    pub(crate) fn driver(&self) -> &Driver {
        self.resources.gl.driver()
    }

    /// What was amiss in the pictures since the last call.
    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.resources.warnings).into_iter().collect()
    }

    pub(crate) fn picture(&mut self, stage: &Stage, numbers: Numbers) -> Result<Picture> {
        let shape = shape(stage, numbers);
        let mut data = Vec::with_capacity(shape.row_bytes() * shape.height as usize);
        self.stream(stage, numbers, &mut data)?;
        Ok(Picture { shape, data, notes: self.notes(stage) })
    }

    pub(crate) fn notes(&self, stage: &Stage) -> Notes {
        let folder = &stage.scene.folder;
        let files = stage.inputs.files.iter().map(|(path, fingerprint)| {
            let name = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
            (crate::scene::portable(&name, folder), fingerprint.crc)
        });
        let shaders =
            self.assets.library.replacements().map(|(name, file)| (name.into(), crc32fast::hash(file.text.as_bytes())));
        let files: std::collections::BTreeSet<(String, u32)> = files.chain(shaders).collect();
        let is_depth = stage.scene.tables.image.pass == crate::scene::Pass::Depth;
        Notes {
            scene: Some(stage.scene.to_portable_toml()),
            driver: Some(self.driver().name()),
            files: (!files.is_empty()).then(|| files.iter().map(|(name, crc)| format!("{crc:08x} {name}\n")).collect()),
            depth_range: is_depth.then(|| format!("{} {}", stage.view.near as f32, stage.view.far as f32)),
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

pub fn shape(stage: &Stage, numbers: Numbers) -> Shape {
    let [width, height] = stage.scene.tables.image.size.0;
    Shape { width, height, layout: pixels::layout(&stage.scene.tables.image, numbers) }
}
