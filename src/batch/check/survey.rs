//! What every scene of a suite makes and reads as it is written, however the run was narrowed.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::paths;
use crate::batch::{Input, Job, Plan};
use crate::input::{self, Ledger, folder_of};
use crate::scene::{Document, Override, Scene};
use crate::stage::Assets;

/// One picture of one scene.
#[derive(PartialEq, Eq)]
pub struct Maker {
    /// Absolute; none for standard input.
    pub scene: Option<PathBuf>,
    /// Each swept key with its value, sorted.
    labels: Vec<(String, String)>,
}

impl Maker {
    pub fn of(job: &Job) -> Self {
        let mut labels = job.labels();
        labels.sort();
        Self { scene: job.source.path().map(paths::absolute), labels }
    }
}

#[derive(Default)]
pub struct Survey {
    /// By the golden's name.
    makers: HashMap<PathBuf, Vec<Maker>>,
    /// The scenes that do not tell all their pictures just now, by the name that those start with.
    unsettled: HashMap<PathBuf, PathBuf>,
    /// With links resolved.
    read: HashSet<PathBuf>,
}

impl Survey {
    /// Loads the files of every scene in `suites` and `jobs`, but draws nothing.
    pub fn new(suites: &[&Path], jobs: &[Job], assets: &Assets) -> Self {
        let mut survey = Self::default();
        let mut ledger = Ledger::default();
        for suite in suites {
            for (input, name) in Input::Path(suite.into()).scenes(&Default::default()).unwrap_or_default() {
                for job in &Plan::jobs_of(input, name) {
                    survey.makers.entry(job.file_name()).or_default().push(Maker::of(job));
                    let is_settled = load(job, assets, &mut ledger);
                    if !is_settled && let Some(path) = job.source.path() {
                        survey.unsettled.insert(job.source.name.clone(), path.to_owned());
                    }
                }
            }
        }
        for job in jobs {
            load(job, assets, &mut ledger);
        }
        survey.read = ledger.files().filter_map(|file| file.canonicalize().ok()).collect();
        survey
    }

    pub fn makers(&self, name: &Path) -> &[Maker] {
        self.makers.get(name).map_or(&[], Vec::as_slice)
    }

    /// A scene that may make this golden again once it is mended.
    pub fn unsettled_scene(&self, name: &Path) -> Option<&Path> {
        let stems = paths::scene_stems(name);
        stems.iter().find_map(|stem| self.unsettled.get(&name.with_file_name(stem))).map(PathBuf::as_path)
    }

    pub fn is_read(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|real| self.read.contains(&real))
    }
}

/// Notes what a job reads. False if it is invalid for now, or held at one frame.
fn load(job: &Job, assets: &Assets, ledger: &mut Ledger) -> bool {
    let reads_what_the_first_frame_did = job.frame.is_some_and(|(frame, _)| frame > 0);
    if reads_what_the_first_frame_did {
        return true;
    }
    if let Some(path) = job.source.path() {
        // A scene may extend a PNG. If it cannot be read, that shows below.
        let _ = Document::load_noting(path, ledger);
    }
    let scene = job.scene().ok();
    if let Some(mask) = scene.as_ref().and_then(|scene| scene.mask(ledger)) {
        ledger.note(&mask);
    }
    let is_sound = scene.as_ref().is_some_and(|scene| assets.stage(scene, ledger).is_ok());
    if !is_sound && let Some(path) = job.source.path() {
        note_mentions(path, assets, ledger, &mut HashSet::new());
    }
    let is_held = job.frame.is_none() && scene.is_some_and(|scene| scene.tables.animation.is_some());
    is_sound && !is_held
}

/// For a scene that cannot be loaded: takes all its quoted text for names of files that it reads.
fn note_mentions(scene: &Path, assets: &Assets, ledger: &mut Ledger, seen: &mut HashSet<PathBuf>) {
    let is_new = scene.canonicalize().is_ok_and(|real| seen.insert(real));
    if !is_new {
        return;
    }
    let bytes = input::read_file(scene).unwrap_or_default();
    for word in input::decode(&bytes).split(['"', '\'', '\n']) {
        let mut folders = [folder_of(scene)].into_iter().chain(assets.texture_folders.iter().map(PathBuf::as_path));
        let Some(path) = folders.find_map(|folder| ledger.find(folder, word).filter(|path| path.is_file())) else {
            continue;
        };
        ledger.note(&path);
        if input::extension(&path) == "toml" {
            note_mentions(&path, assets, ledger, seen);
        } else if let Some(scene) = scene_of_model(&path) {
            // If it is no model, there is nothing more to note.
            let _ = assets.stage(&scene, ledger);
        }
    }
}

fn scene_of_model(path: &Path) -> Option<Scene> {
    let model = Override::text("a model", "mesh.source", path.to_str()?).ok()?;
    Input::Default.document(&[model]).ok()?.scene(0).ok()
}
