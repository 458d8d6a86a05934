//! Lists every picture of a run, with its file, before any is drawn.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::Include;
use super::clashes::Clashes;
use super::naming::{NameParts, Naming};
use super::source::{Input, SceneSource};
use super::views::{View, Views};
use crate::error::{Error, Result};
use crate::output::{Destination, FileKind};
use crate::scene::{Document, Override, Scene};

/// One file to make.
#[derive(Clone)]
pub struct Job {
    pub source: Arc<SceneSource>,
    combination: usize,
    pub view: Option<Arc<View>>,
    /// The run has several scenes, so the views of each go into a folder of their own.
    pub(super) has_own_folder: bool,
    /// The frame and how many there are, unless it is a still or the file holds them all.
    pub frame: Option<(u32, u32)>,
    /// None when the scene is bad, or when only a sheet is made.
    pub destination: Option<Destination>,
    /// Which input it came from.
    pub input: usize,
}

impl Job {
    pub fn scene(&self) -> Result<Scene> {
        let document = self.source.document()?;
        let scene = match &self.view {
            Some(view) => view.scene(document.into_owned(), self.combination)?,
            None => document.scene(self.combination)?,
        };
        Ok(scene.at_frame(self.frame.map(|(frame, _)| frame)))
    }

    pub fn view_name(&self) -> Option<String> {
        self.view.as_ref().map(|view| view.name.as_path().display().to_string())
    }

    /// Each swept key with its value.
    pub fn labels(&self) -> Vec<(String, String)> {
        self.document().map_or(Vec::new(), |document| document.labels(self.combination))
    }

    /// The file that it writes, or under `check` its golden.
    pub fn path(&self) -> Option<&Path> {
        self.destination.as_ref()?.path()
    }

    /// Its picture's name inside a folder.
    pub fn file_name(&self) -> PathBuf {
        self.name_parts(&self.labels()).file_name()
    }

    fn name_parts<'a>(&'a self, labels: &'a [(String, String)]) -> NameParts<'a> {
        let view = self.view.as_ref().map(|view| &view.name);
        NameParts { name: &self.source.name, view, has_own_folder: self.has_own_folder, labels, frame: self.frame }
    }

    fn document(&self) -> Option<&Document> {
        self.source.kept.as_deref()?.as_ref().ok()
    }

    /// Its scene could not be read, so nothing is known of its pictures.
    pub fn is_bad(&self) -> bool {
        matches!(self.source.kept.as_deref(), Some(Err(_)))
    }

    fn describe(&self) -> String {
        let labels = self.labels().into_iter().map(|(key, value)| format!(" with {key} = {value}"));
        let frame = self.frame.map(|(frame, _)| format!(" at frame {frame}"));
        let view = self.view_name().map(|view| format!(" from view {view}"));
        [self.source.label()].into_iter().chain(view).chain(labels).chain(frame).collect()
    }
}

/// How the frames of an animation become jobs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frames {
    OneJobEach,
    AllInOneJob,
}

impl Frames {
    pub fn for_file(kind: FileKind) -> Self {
        if kind.is_animated() { Self::AllInOneJob } else { Self::OneJobEach }
    }
}

pub struct Plan {
    pub jobs: Vec<Job>,
    has_folder: bool,
}

impl Plan {
    pub fn new(inputs: Vec<Input>, include: &Include, overrides: &[Override], frames: Frames) -> Result<Self> {
        let has_folder = inputs.iter().any(|input| input.folder().is_some());
        let mut plan = Self { jobs: Vec::new(), has_folder };
        let overrides: Arc<[Override]> = overrides.into();
        for (index, input) in inputs.into_iter().enumerate() {
            for (input, name) in input.scenes(include)? {
                plan.add(SceneSource { input, name, overrides: overrides.clone(), kept: None }, index, frames);
            }
        }
        Ok(plan)
    }

    /// The jobs of one scene as it is written.
    pub(super) fn jobs_of(input: Input) -> Vec<Job> {
        let mut plan = Self { jobs: Vec::new(), has_folder: false };
        plan.add(SceneSource::as_written(input), 0, Frames::OneJobEach);
        plan.jobs
    }

    fn add(&mut self, mut source: SceneSource, input: usize, frames: Frames) {
        let mut frame_counts = vec![None];
        let mut document = source.input.document(&source.overrides);
        match document.as_ref().map(frame_counts_of) {
            Ok(Ok(counts)) => frame_counts = counts,
            Ok(Err(error)) => document = Err(error),
            Err(_) => {}
        }
        let is_one_picture = frame_counts == [None] && document.as_ref().is_ok_and(|it| it.labels(0).is_empty());
        let can_be_read_again = source.path().is_some_and(Path::is_file);
        if !(is_one_picture && can_be_read_again) {
            source.kept = Some(Box::new(document));
        }
        let source = Arc::new(source);
        for (combination, count) in frame_counts.into_iter().enumerate() {
            let job = |frame| Job {
                source: source.clone(),
                combination,
                view: None,
                has_own_folder: false,
                frame,
                destination: None,
                input,
            };
            match count {
                Some(count) if frames == Frames::OneJobEach => {
                    self.jobs.extend((0..count).map(|frame| job(Some((frame, count)))))
                }
                _ => self.jobs.push(job(None)),
            }
        }
    }

    /// Draws each picture from each of these views, if there are any.
    pub fn add_views(&mut self, views: &Views) -> Result<()> {
        if views.list.is_empty() {
            return Ok(());
        }
        let scenes = Vec::from_iter(self.jobs.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source)));
        let has_own_folder = self.has_folder || scenes.len() > 1;
        let mut all = Vec::new();
        for jobs in scenes {
            let Ok(document) = jobs[0].source.document() else {
                all.extend_from_slice(jobs);
                continue;
            };
            document.check_count((jobs.len() * views.list.len()) as u64)?;
            if let Some(key) = document.first_swept(&views.list[0].overrides) {
                return Err(Error::input(format!(
                    "{}: {key} cannot be swept, since each view sets it",
                    jobs[0].source.label()
                )));
            }
            for view in &views.list {
                all.extend(jobs.iter().map(|job| Job { view: Some(view.clone()), has_own_folder, ..job.clone() }));
            }
        }
        self.jobs = all;
        Ok(())
    }

    /// Names every file. `naming` is asked with the job's input.
    pub fn name<'a>(&mut self, naming: impl Fn(usize) -> &'a Naming) -> Result<()> {
        let mut clashes = Clashes::default();
        loop {
            self.set_destinations(&naming)?;
            let conflicting = self.jobs_with_one_destination();
            let Some(first) = conflicting.first() else { return Ok(()) };
            let mut has_new_clash = false;
            for jobs in &conflicting {
                let sources: Vec<&SceneSource> = jobs.iter().map(|&job| &*self.jobs[job].source).collect();
                has_new_clash |= clashes.add(&sources);
            }
            if !has_new_clash {
                return Err(clash_error(&self.jobs[first[0]], &self.jobs[first[1]]));
            }
            self.rename(&clashes.names());
        }
    }

    /// Gives new names to the pictures of these scenes, by their absolute paths.
    pub fn rename(&mut self, names: &HashMap<PathBuf, PathBuf>) {
        for jobs in self.jobs.chunk_by_mut(|a, b| Arc::ptr_eq(&a.source, &b.source)) {
            if let Some(name) = jobs[0].source.file().and_then(|file| names.get(&file)) {
                let source = Arc::new(SceneSource { name: name.clone(), ..SceneSource::clone(&jobs[0].source) });
                jobs.iter_mut().for_each(|job| job.source = source.clone());
            }
        }
    }

    fn set_destinations<'a>(&mut self, naming: &impl Fn(usize) -> &'a Naming) -> Result<()> {
        // `models/*.glb -o thumbs` makes a folder even when it matches just one.
        let is_scene = |job: &Job| !job.source.path().is_some_and(Document::is_made_for);
        let is_alone = matches!(&self.jobs[..], [only] if is_scene(only)) && !self.has_folder;
        for job in self.jobs.iter_mut().filter(|job| !job.is_bad()) {
            let is_alone = is_alone && job.view.is_none();
            job.destination = Some(naming(job.input).destination(&job.name_parts(&job.labels()), is_alone)?);
        }
        Ok(())
    }

    /// Each set of jobs that have one destination.
    fn jobs_with_one_destination(&self) -> Vec<Vec<usize>> {
        let mut writers: HashMap<Option<PathBuf>, Vec<usize>> = HashMap::new();
        for (index, job) in self.jobs.iter().enumerate() {
            let Some(destination) = &job.destination else { continue };
            // The frames of one animation follow one another on standard output.
            let is_later_frame = job.frame.is_some_and(|(frame, _)| frame > 0);
            if !(*destination == Destination::Stdout && is_later_frame) {
                let plain = |path: &Path| path.components().filter(|part| *part != Component::CurDir).collect();
                writers.entry(destination.path().map(plain)).or_default().push(index);
            }
        }
        let mut clashes: Vec<Vec<usize>> = writers.into_values().filter(|jobs| jobs.len() > 1).collect();
        clashes.sort();
        clashes
    }

    /// For a sheet of one scene that sweeps several keys: the last key's values make a row.
    pub fn row_length(&self) -> Option<usize> {
        let (first, last) = (self.jobs.first()?, self.jobs.last()?);
        first.document().filter(|_| Arc::ptr_eq(&first.source, &last.source) && first.frame.is_none())?.row_length()
    }
}

/// The frame count of each combination. One that is wrong fails alone, when it is drawn, unless all are.
fn frame_counts_of(document: &Document) -> Result<Vec<Option<u32>>> {
    let (mut frames, mut pictures, mut first_error, mut any_good) = (Vec::new(), 0, None, false);
    let combinations = document.combinations()?;
    for combination in 0..combinations {
        let count = match document.scene(combination) {
            Ok(scene) => {
                any_good = true;
                scene.frame_count()
            }
            Err(error) => {
                first_error.get_or_insert(error);
                None
            }
        };
        frames.push(count);
        pictures += u64::from(count.unwrap_or(1));
        let each = if document.sweeps("animation") { 1 } else { u64::from(count.unwrap_or(1)) };
        document.check_count(pictures + each * (combinations - combination - 1) as u64)?;
    }
    first_error.filter(|_| !any_good).map_or(Ok(frames), |error| Err(error.into()))
}

fn clash_error(one: &Job, other: &Job) -> Error {
    let destination = one.destination.as_ref().map(Destination::to_string).unwrap_or_default();
    let advice = if one.describe() == other.describe() {
        "give it only once"
    } else {
        "several pictures need a folder, or a pattern with {name}, {frame} or a swept key, that gives each its own name"
    };
    Error::input(format!(
        "{} and {} would both be written to {destination}; {advice}",
        one.describe(),
        other.describe()
    ))
}
