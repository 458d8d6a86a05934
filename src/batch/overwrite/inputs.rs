//! The files that a run reads or names.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use crate::batch::source::{Input, SceneSource};
use crate::batch::{Job, Setup};
use crate::input::{FolderContents, paths};
use crate::parallel;
use crate::scene::source_extensions;
use crate::stage::{Assets, ReferenceFinder};

/// Where to start looking for them.
#[derive(Default)]
pub struct Inputs {
    assets: Arc<Assets>,
    sources: Vec<Arc<SceneSource>>,
    /// Folders in which every scene, model and shader counts, whether or not this run draws it.
    pub suites: Vec<PathBuf>,
    /// Files that name no others, such as a mask.
    pub files: Vec<PathBuf>,
}

impl Inputs {
    /// `jobs` are those of every shard.
    pub fn of_jobs(jobs: &[Job], setup: &Setup) -> Self {
        let mut sources: Vec<Arc<SceneSource>> = jobs.iter().map(|job| job.source.clone()).collect();
        sources.dedup_by(|a, b| Arc::ptr_eq(a, b));
        Self { assets: setup.assets.clone(), sources, ..Self::default() }
    }

    pub fn of_files(files: Vec<PathBuf>) -> Self {
        Self { files, ..Self::default() }
    }

    /// With symlinks resolved.
    pub(super) fn find_files(&self) -> HashSet<PathBuf> {
        let mut sources = self.sources.clone();
        for suite in &self.suites {
            for name in FolderContents::new(suite, &source_extensions()).wanted {
                sources.push(Arc::new(SceneSource::as_written(Input::Path(suite.join(name)))));
            }
        }
        let share = sources.len().div_ceil(parallel::threads()).max(1);
        let found = parallel::map(sources.chunks(share), |sources| self.files_of(sources));
        let named = self.files.iter().filter_map(|file| paths::canonical(file).ok());
        found.into_iter().flatten().chain(named).collect()
    }

    fn files_of(&self, sources: &[Arc<SceneSource>]) -> Vec<PathBuf> {
        let mut finder = ReferenceFinder::new(&self.assets);
        for source in sources {
            source.find_references(&mut finder);
        }
        finder.into_dependencies().files().filter_map(|file| paths::canonical(file).ok()).collect()
    }
}
