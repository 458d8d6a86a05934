//! Draws scenes for one thread of a run: with a renderer of its own, or through a helper process.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::helper::Helper;
use super::{Job, rehearsal};
use crate::error::Result;
use crate::gl::Preference;
use crate::input::Ledger;
use crate::output::Destination;
use crate::parallel;
use crate::picture::{Collector, Picture, Sink};
use crate::render::{PixelType, Renderer};
use crate::scene::{Document, Scene};
use crate::stage::Assets;
use crate::timings::Timings;

/// How every worker of a run draws. Paths are `OsString`s because those survive JSON whatever their bytes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Settings {
    pub shader_folder: Option<OsString>,
    pub texture_folders: Vec<OsString>,
    pub preference: Preference,
    pub tile_size: u32,
    pub timings: bool,
    /// It is one of several processes that draw.
    pub is_helper: bool,
}

/// What the workers of a run share.
#[derive(Clone)]
pub struct Setup {
    settings: Settings,
    pub(super) assets: Arc<Assets>,
}

impl Setup {
    pub fn new(settings: Settings) -> Result<Self> {
        let texture_folders = settings.texture_folders.iter().map(PathBuf::from).collect();
        let assets = Assets::new(settings.shader_folder.as_ref().map(PathBuf::from), texture_folders);
        // A shader folder that cannot be read is told once, and not for each picture.
        assets.library(&mut Ledger::default())?;
        Ok(Self { settings, assets: Arc::new(assets) })
    }

    /// Loads a job's files, and gives all that it read or looked for, even if that failed.
    pub fn inputs(&self, job: &Job) -> Ledger {
        let mut ledger = Ledger::default();
        if let Some(path) = job.source.path() {
            let _ = Document::load_noting(path, &mut ledger);
        }
        if let Ok(scene) = job.scene() {
            let _ = self.assets.stage(&scene, &mut ledger);
        }
        ledger
    }
}

/// What came up while drawing.
#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    /// Every texture, model and shader that was read.
    pub files: Vec<OsString>,
    pub warnings: Vec<String>,
    pub timings: Timings,
    /// The name of the GPU that drew, if one did.
    pub gpu: Option<String>,
}

impl Report {
    /// Refuses an output that would replace one of the picture's own files.
    pub fn check_output(&self, destination: &Destination) -> Result<()> {
        destination.check_not_among(self.files.iter().map(AsRef::as_ref))
    }

    pub fn absorb(&mut self, other: Self) {
        self.timings.absorb(&other.timings);
        self.files = other.files;
        let new: Vec<String> = other.warnings.into_iter().filter(|warning| !self.warnings.contains(warning)).collect();
        self.warnings.extend(new);
    }
}

pub struct Worker {
    setup: Setup,
    /// With helpers: how many threads each one's driver gets.
    helper_threads: Option<usize>,
    helper: Option<Helper>,
    renderer: Option<Renderer>,
}

impl Worker {
    pub fn new(setup: &Setup, helper_threads: Option<usize>) -> Self {
        Self { setup: setup.clone(), helper_threads, helper: None, renderer: None }
    }

    pub fn picture(&mut self, scene: &Scene, pixel_type: PixelType) -> Result<(Picture, Report)> {
        let mut collector = Collector::default();
        let report = self.draw(scene, pixel_type, &mut collector)?;
        Ok((collector.picture, report))
    }

    pub fn draw(&mut self, scene: &Scene, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<Report> {
        // One that has died is replaced; if none can be started, this process draws.
        self.helper.take_if(|helper| !helper.is_sound());
        if let (None, Some(threads)) = (&self.helper, self.helper_threads) {
            self.helper = Helper::start(&self.setup.settings, threads).ok();
        }
        let mut report = match &mut self.helper {
            Some(helper) => helper.draw(scene, pixel_type, sink),
            None => self.draw_here(scene, pixel_type, sink),
        }?;
        report.timings.resume(self.setup.settings.timings);
        Ok(report)
    }

    /// The first time, the scene's files load while the driver starts.
    fn draw_here(&mut self, scene: &Scene, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<Report> {
        let Setup { settings, assets } = &self.setup;
        let renderer = &mut self.renderer;
        let mut timings = Timings::new(settings.timings);
        let mut ledger = Ledger::default();
        let (renderer, stage) = match renderer {
            Some(renderer) => (renderer, assets.stage(scene, &mut ledger)?),
            None => {
                let open = || {
                    let opened = Renderer::open(settings.preference, assets.clone(), settings.tile_size);
                    timings.lap("open GL");
                    opened
                };
                let (opened, stage) = parallel::beside(open, || assets.stage(scene, &mut ledger));
                let opened = opened.map(|opened| renderer.insert(opened));
                // Bad input is the more useful complaint.
                let stage = stage?;
                (opened?, stage)
            }
        };
        timings.lap("load");
        renderer.timings = timings;
        let draw = |renderer: &mut Renderer| renderer.draw(&stage, pixel_type, sink);
        let warnings = rehearsal::beside(renderer, settings, &stage, pixel_type, draw)?;
        Ok(Report {
            files: ledger.files().map(OsString::from).collect(),
            warnings: ledger.warnings.into_iter().chain(warnings).collect(),
            timings: std::mem::take(&mut renderer.timings),
            gpu: (!renderer.driver().is_software).then(|| renderer.driver().renderer.clone()),
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // A worker lasts until its process is about to end, and taking the context apart first only adds time.
        std::mem::forget(self.renderer.take());
    }
}
