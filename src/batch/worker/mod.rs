//! Draws scenes for one thread of a run.
//!
//! The drawing is done by a copy of this program, for two reasons. A picture that crashes the driver, runs out of
//! memory or never ends then costs only itself. And all the contexts of one process take turns at llvmpipe's single
//! rasteriser, so only processes draw side by side.

mod child;
mod local;
mod process;
mod protocol;
pub mod server;
mod settings;
pub mod warm_up;

use std::path::Path;

pub use child::Inbox;
use local::LocalRenderer;
use process::{Failure, WorkerProcess};
pub use settings::{Report, Settings, Setup, Sharing};

use crate::error::{Cause, Error, Result};
use crate::input;
use crate::picture::{Collector, Picture, Resumable, Sink, Watched};
use crate::render::PixelType;
use crate::scene::Scene;

const FULL_CACHE_DISK: &str = "the disk that holds Mesa's shader cache seems to be full, so drawing goes on without \
                               that cache; free some space, or set MESA_SHADER_CACHE_DIR";

pub struct Worker {
    setup: Setup,
    /// Started when it is first needed, and again after it has died.
    process: Option<WorkerProcess>,
    /// Draws where no process can be started.
    local: LocalRenderer,
}

impl Worker {
    pub fn new(setup: &Setup, sharing: Sharing) -> Self {
        let mut setup = setup.clone();
        setup.settings.sharing = sharing;
        Self { local: LocalRenderer::new(&setup), setup, process: None }
    }

    /// Draws a picture into memory.
    pub fn picture(&mut self, scene: &Scene, pixel_type: PixelType) -> Result<(Picture, Report)> {
        let mut collector = Collector::default();
        let report = self.draw(scene, pixel_type, &mut collector)?;
        collector.picture.check_room_to_encode()?;
        Ok((collector.picture, report))
    }

    pub fn draw(&mut self, scene: &Scene, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<Report> {
        let on_progress = self.setup.on_progress;
        let sink = &mut Watched { inner: sink, listener: &|done, all| on_progress(&scene.name, done, all) };
        let mut report = match self.take_process(scene) {
            Ok(process) => self.draw_in(process, scene, pixel_type, sink)?,
            Err(_) if self.setup.settings.timeout.is_none() => self.local.draw(scene, pixel_type, sink)?,
            Err(cause) => {
                let message = format!("{}: --timeout needs a process that it can end, but {cause}", scene.name);
                return Err(Error::new(Cause::Driver, message));
            }
        };
        report.timings.resume(self.setup.settings.timings);
        Ok(report)
    }

    fn take_process(&mut self, scene: &Scene) -> Result<WorkerProcess, String> {
        if reads_standard_input(scene) {
            return Err("only the main process can read standard input".into());
        }
        if let Some(mut process) = self.process.take()
            && process.is_running()
        {
            return Ok(process);
        }
        WorkerProcess::start(&self.setup.settings).map_err(|e| format!("none can be started: {}", input::cause(&e)))
    }

    /// Keeps the process for the next picture, unless this one ends it.
    fn draw_in(
        &mut self,
        mut process: WorkerProcess,
        scene: &Scene,
        pixel_type: PixelType,
        sink: &mut dyn Sink,
    ) -> Result<Report> {
        let settings = &mut self.setup.settings;
        let mut sink = Resumable::new(sink);
        match process.draw(scene, pixel_type, settings.timeout, &mut sink) {
            Ok(drawn) => {
                self.process = Some(process);
                drawn
            }
            // Mesa maps its cache's index into memory, and a page that the disk has no room for is a bus error.
            Err(Failure::BusError) if settings.uses_shader_cache => {
                settings.uses_shader_cache = false;
                let mut report = self.draw(scene, pixel_type, &mut sink)?;
                report.warnings.push(FULL_CACHE_DISK.into());
                Ok(report)
            }
            Err(failure) => Err(Error::new(Cause::Driver, format!("{}: {failure}", scene.name))),
        }
    }
}

fn reads_standard_input(scene: &Scene) -> bool {
    let names = ["/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"].map(Path::new);
    scene.named_files().iter().any(|file| names.contains(&file.as_path()))
}
