//! What a worker is told, and what it tells of each picture.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::gl::ContextRequest;
use crate::input::{Dependencies, Trust};
use crate::parallel;
use crate::picture::{Camera, Part};
use crate::stage::Assets;
use crate::timings::Timings;

/// How every worker of a run draws. Paths are `OsString`s because those survive JSON whatever their bytes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Settings {
    pub shader_folder: Option<OsString>,
    pub texture_folders: Vec<OsString>,
    #[serde(default)]
    pub include_folders: Vec<OsString>,
    pub trust: Trust,
    pub context: ContextRequest,
    pub tile_size: u32,
    pub timings: bool,
    /// The longest that one picture may take.
    pub timeout: Option<Duration>,
    pub sharing: Sharing,
    pub uses_shader_cache: bool,
}

/// How much of the machine a worker may use.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sharing {
    Alone,
    Limited { cores: usize },
}

/// What a worker takes besides the driver's threads: its process, its pipes, its loading and Mesa's cache.
const THREADS_A_WORKER: usize = 8;

impl Sharing {
    /// Under a tight limit on threads there is one worker, since several would be left to share this process's driver.
    pub fn affordable_workers(wanted: usize) -> usize {
        if wanted <= 1 || parallel::can_start(wanted * THREADS_A_WORKER) { wanted } else { 1 }
    }

    /// The share of each of so many workers.
    ///
    /// llvmpipe waits for ever for a thread that it could not start. So under a tight limit on threads it gets none.
    pub fn among(workers: usize) -> Self {
        /// The driver starts two threads for each core, up to this many.
        const MOST_DRIVER_CORES: usize = 32;
        let cores = parallel::cores() / workers.max(1);
        let threads = workers * (THREADS_A_WORKER + 2 * cores.min(MOST_DRIVER_CORES));
        if cores > 1 && !parallel::can_start(threads) {
            Self::Limited { cores: 1 }
        } else if workers > 1 {
            Self::Limited { cores }
        } else {
            Self::Alone
        }
    }

    pub(super) fn cores(self) -> usize {
        match self {
            Self::Alone => parallel::cores(),
            Self::Limited { cores } => cores,
        }
    }
}

/// What the workers of a run share.
#[derive(Clone)]
pub struct Setup {
    pub(super) settings: Settings,
    pub assets: Arc<Assets>,
    /// Gets a scene's name, and how many of how many frames its buffers have been run for.
    pub on_progress: fn(&str, u32, u32),
}

impl Setup {
    pub fn new(settings: Settings) -> Result<Self> {
        let [textures, includes] =
            [&settings.texture_folders, &settings.include_folders].map(|all| all.iter().map(PathBuf::from).collect());
        let assets =
            Assets::new(settings.shader_folder.as_ref().map(PathBuf::from), textures, includes, settings.trust);
        // A shader folder that cannot be read is told once, and not for each picture.
        if settings.shader_folder.is_some() {
            assets.library(&mut Dependencies::default())?;
        }
        Ok(Self { settings, assets: Arc::new(assets), on_progress: |_, _, _| {} })
    }

    /// Undoes `--tile-size`, whose bands are rounded differently.
    pub fn with_whole_tiles(mut self) -> Self {
        self.settings.tile_size = crate::render::TILE_SIZE;
        self
    }
}

/// What came up while drawing.
#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    pub warnings: Vec<String>,
    pub timings: Timings,
    /// The name of the GPU that drew, if one did.
    pub gpu: Option<String>,
    pub camera: Option<Camera>,
    pub parts: Vec<Part>,
}

impl Report {
    /// The camera and the parts stay those of the first.
    pub fn absorb(&mut self, other: Self) {
        if self.camera.is_none() {
            (self.camera, self.parts) = (other.camera, other.parts);
        }
        self.timings.absorb(&other.timings);
        for warning in other.warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}
