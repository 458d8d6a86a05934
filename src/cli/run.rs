//! From the run options to workers.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::args::Run;
use super::console::{Console, Verbosity};
use super::scene_options::SceneOptions;
use crate::batch::{Include, Settings, Setup, Shard, Sharing, Worker, pool};
use crate::error::{Cause, Error, Result};
use crate::gl::Preference;
use crate::input::Trust;
use crate::parallel::cores;

/// Unless asked for more, because each takes about 100 MiB. Further cores become driver threads.
const USUAL_WORKERS: usize = 8;
const MOST_WORKERS: usize = 256;

/// How many workers `--jobs` makes.
pub fn workers(jobs: Option<NonZeroUsize>) -> usize {
    jobs.map_or(cores().min(USUAL_WORKERS), |jobs| jobs.get().min(MOST_WORKERS))
}

impl Run {
    pub fn setup(&self, default: Preference) -> Result<Setup> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let mut textures = self.texture_dir.clone();
        textures.extend(variable("TORUS_RENDER_TEXTURE_DIR").iter().flat_map(std::env::split_paths));
        let mut setup = Setup::new(Settings {
            shader_folder: self.shader_dir.clone().map(PathBuf::into_os_string).or(variable("TORUS_RENDER_SHADER_DIR")),
            texture_folders: textures.into_iter().map(PathBuf::into_os_string).collect(),
            include_folders: self.include_dir.iter().map(|folder| folder.clone().into_os_string()).collect(),
            trust: if self.confine { Trust::Confined } else { Trust::Trusted },
            context: self.context.request(default),
            tile_size: self.tile_size,
            timings: self.timings,
            timeout: self.timeout,
            sharing: Sharing::Alone,
            uses_shader_cache: true,
        })?;
        if !self.quiet {
            setup.on_progress =
                |name, done, all| Console::new(Verbosity::Normal).note(format!("{name}: buffer frame {done} of {all}"));
        }
        Ok(setup)
    }

    /// Runs `work` on every job, and gives `report` the results in order.
    pub fn run_jobs<J: Sync, R: Send>(
        &self,
        setup: &Setup,
        jobs: &[J],
        work: impl Fn(&mut Worker, &J) -> ControlFlow<R, R> + Sync,
        report: impl FnMut(&J, R) -> ControlFlow<()>,
    ) {
        let workers = Sharing::affordable_workers(workers(self.jobs).min(jobs.len()));
        let sharing = Sharing::among(workers);
        pool::run(jobs, workers, || Worker::new(setup, sharing), work, report);
    }

    pub fn include(&self, scene: &SceneOptions) -> Include {
        if self.include.is_empty() && scene.thumbnail {
            Include::scenes_and_models()
        } else {
            Include(self.include.clone())
        }
    }

    pub fn shard(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }

    pub fn verbosity(&self) -> Verbosity {
        Verbosity::from_quiet_flag(self.quiet)
    }

    /// Whether a failed job ends the run. With no driver or no reader, no later job could succeed.
    pub fn stops_after_failure(&self, error: Option<&Error>) -> bool {
        self.fail_fast || error.is_some_and(|error| matches!(error.cause, Cause::NoDriver | Cause::ClosedPipe))
    }
}
