//! Writes a `transforms.json` for each scene of a run that has views.
//!
//! The cameras are worked out from the scenes, and not gathered from the pictures. So every shard and every resumed run
//! writes the same whole file.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::naming::Naming;
use super::plan::Job;
use super::transforms::{Frame, GENERATOR, Lens, Transforms};
use super::views::Views;
use crate::error::{Error, Result};
use crate::input::{folder_of, paths};
use crate::output::Destination;
use crate::scene::Pass;
use crate::stage::Assets;

const FILE_NAME: &str = "transforms.json";

pub struct DataSets {
    /// By the names of their scenes.
    unwritten: Mutex<HashMap<PathBuf, DataSet>>,
    pub warnings: Vec<String>,
}

struct DataSet {
    file: PathBuf,
    jobs: Vec<Job>,
}

impl DataSets {
    /// `jobs` are those of all shards. It refuses to write over someone else's data set.
    pub fn new(jobs: &[Job], views: &Views, naming: &Naming) -> Result<Self> {
        let jobs = Vec::from_iter(jobs.iter().filter(|job| job.view.is_some() && job.path().is_some()).cloned());
        let is_named = |path: &&Path| paths::canonical(path).is_ok_and(|real| views.pictures.contains(&real));
        if let Some(path) = jobs.iter().filter_map(Job::path).find(is_named) {
            return Err(refusal(path, "one of the pictures that --cameras names"));
        }

        let (mut sets, mut warnings) = (HashMap::new(), Vec::new());
        for jobs in jobs.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source)) {
            let file = file_for(jobs, naming);
            if views.file.as_ref().is_some_and(|input| paths::is_same_file(input, &file)) {
                continue;
            }
            if file.exists() {
                let old = Transforms::read(&file).ok().filter(Transforms::is_ours);
                let mut dropped = old.ok_or_else(|| refusal(&file, "from another program"))?.pictures(&file);
                jobs.iter().filter_map(Job::path).flat_map(paths::canonical).for_each(|path| _ = dropped.remove(&path));
                if !dropped.is_empty() {
                    let count = dropped.len();
                    warnings.push(format!("{} will no longer list {count} earlier pictures", file.display()));
                }
            }
            sets.insert(jobs[0].source.name.clone(), DataSet { file, jobs: jobs.to_vec() });
        }
        Ok(Self { unwritten: Mutex::new(sets), warnings })
    }

    /// Writes the file of a job's scene, the first time that it is asked to. The job must have been drawn, which shows
    /// that its models can be loaded within the limits of time and memory.
    pub fn write_once(&self, job: &Job, assets: &Assets) -> Result<()> {
        let set = self.unwritten.lock().unwrap_or_else(PoisonError::into_inner).remove(&job.source.name);
        let Some(set) = set else { return Ok(()) };
        let text = format!("{:#}\n", serde_json::json!(set.transforms(assets)));
        Ok(Destination::File(set.file).write(text.as_bytes())?)
    }
}

fn refusal(path: &Path, what: &str) -> Error {
    Error::input(format!("{} is {what}, and would be written over; choose another output", path.display()))
}

/// In the output folder, or else in the deepest folder that holds all the pictures of one scene.
fn file_for(jobs: &[Job], naming: &Naming) -> PathBuf {
    let (name, has_own_folder) = (&jobs[0].source.name, jobs[0].has_own_folder);
    if let Some(folder) = naming.folder() {
        return if has_own_folder { folder.join(name).join(FILE_NAME) } else { folder.join(FILE_NAME) };
    }
    let folders = jobs.iter().filter_map(Job::path).map(|path| folder_of(path).to_owned());
    let folder = folders.reduce(|a, b| paths::common_folder(&a, &b)).unwrap_or_default();
    if has_own_folder && !folder.ends_with(name) {
        return folder.join(format!("{}-{FILE_NAME}", with_slashes(name).replace('/', "_")));
    }
    folder.join(FILE_NAME)
}

fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

impl DataSet {
    /// The pictures that differ only in their pass make one frame. One whose scene is bad is left out: its job says why.
    fn transforms(&self, assets: &Assets) -> Transforms {
        let mut transforms = Transforms { generator: GENERATOR.into(), ..Transforms::default() };
        let mut numbers = BTreeMap::new();
        for job in &self.jobs {
            let (Ok(scene), Some(path)) = (job.scene(), job.path()) else { continue };
            let mut labels = job.labels();
            labels.retain(|(key, _)| key != "image.pass");
            let key = (job.view_name(), labels, job.frame);
            let path = with_slashes(path.strip_prefix(folder_of(&self.file)).unwrap_or(path));
            if !numbers.contains_key(&key) {
                let Ok(placement) = assets.placement(&scene) else { continue };
                numbers.insert(key.clone(), transforms.frames.len());
                transforms.model_matrix = transforms.model_matrix.or(placement.model_matrix);
                transforms.frames.push(Frame {
                    file_path: path.clone(),
                    transform_matrix: placement.camera.matrix.to_vec(),
                    lens: Lens::new(&placement.camera, scene.tables.image.size.0),
                    ..Frame::default()
                });
            }
            let (frame, pass) = (&mut transforms.frames[numbers[&key]], scene.tables.image.pass);
            match pass {
                Pass::Color => frame.file_path = path.clone(),
                Pass::DepthMm => frame.depth_file_path = Some(path.clone()),
                _ => {}
            }
            frame.passes.insert(serde_json::json!(pass).as_str().unwrap_or_default().to_owned(), path);
        }
        transforms.share_lens();
        transforms
    }
}
