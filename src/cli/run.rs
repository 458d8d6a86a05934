//! From the run options to what the workers need.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::args::Run;
use crate::batch::{Setup, Shard, Worker};
use crate::gl::Preference;
use crate::shader::Library;
use crate::stage::Assets;
use crate::{Error, ErrorKind, Result};

/// Each worker has framebuffers of its own, and a software driver has threads of its own besides.
const MOST_WORKERS: usize = 8;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

impl Run {
    pub fn setup(&self, default: Preference) -> Result<Setup> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let shaders = self.shader_dir.clone().or(variable("TORUS_RENDER_SHADER_DIR").map(PathBuf::from));
        let library = shaders.map_or_else(|| Ok(Library::default()), |folder| Library::with_folder(&folder))?;
        let mut textures = self.texture_dir.clone();
        textures.extend(variable("TORUS_RENDER_TEXTURE_DIR").iter().flat_map(std::env::split_paths));
        Ok(Setup {
            assets: Arc::new(Assets::new(library, textures)),
            preference: self.device.map_or(default, Preference::from),
            tile_size: self.tile_size,
            timings: self.timings,
        })
    }

    /// One more than the cores, because a worker often waits for the driver.
    pub fn threads(&self) -> usize {
        self.jobs.map_or((cores() + 1).min(MOST_WORKERS), |jobs| jobs.get().min(256))
    }

    pub fn shard(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }

    /// Whether the run goes on after a job. With no driver or no reader, nothing further can succeed.
    pub fn after<R>(&self, worker: &Worker, failed: bool, error: Option<Error>, result: R) -> ControlFlow<R, R> {
        let is_hopeless =
            |error: Error| error.is_closed_pipe() || error.kind() == ErrorKind::Graphics && !worker.has_renderer();
        if failed && self.fail_fast || error.is_some_and(is_hopeless) {
            ControlFlow::Break(result)
        } else {
            ControlFlow::Continue(result)
        }
    }
}
