//! Decides which files `check` may replace or remove: only those that it can show to be goldens of the scenes that
//! are being checked.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::goldens::Golden;
use super::paths::{self, shown};
use super::suite::Place;
use super::survey::{Maker, Survey};
use crate::batch::Job;
use crate::input::folder_of;
use crate::stage::Assets;

const GIVE_THE_SUITE: &str = "`--suite DIR` says which folder of scenes the goldens mirror";

/// What a file is, that lies among the goldens of a checked folder and that no job of this run makes.
pub enum Stray {
    /// The golden of a scene or picture that is no more.
    Orphan,
    /// Perhaps that, but for this reason it must not be removed.
    Doubtful(String),
    /// It has a use, which is this.
    InUse(String),
}

pub struct Keeper {
    pub golden_folder: PathBuf,
    pub places: Vec<Place>,
    /// The user has said which folder the goldens mirror.
    pub is_suite_given: bool,
    /// The command line changes the scenes, so the run may make other pictures than they do.
    pub has_overrides: bool,
    /// Those of every shard.
    pub jobs: Vec<Job>,
    pub assets: Arc<Assets>,
    /// Made when it is first needed, because it loads every scene's files.
    pub survey: OnceLock<Survey>,
}

impl Keeper {
    pub fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| {
            let suites: HashSet<&Path> = self.places.iter().map(|place| place.suite.as_path()).collect();
            Survey::new(&Vec::from_iter(suites), &self.jobs, &self.assets)
        })
    }

    /// Why the file `name` must not be replaced by the picture of `job`, if it must not.
    pub fn objection(&self, job: &Job, name: &Path) -> Option<String> {
        let golden = Golden::read(&self.golden_folder, name);
        let maker = Maker::of(job);
        if let Some(objection) = self.other_use(&golden) {
            return Some(objection);
        }
        if let Some(owner) = golden.owner.as_ref().filter(|owner| owner.is_file()) {
            if Some(owner) != maker.scene.as_ref() && !self.is_checked(owner) {
                return Some(format!("it is the golden of {}", shown(owner)));
            }
        } else if let Some(rival) = self.rival(&golden, maker.scene.as_deref()) {
            return Some(format!("it may be the golden of {}; {GIVE_THE_SUITE}", shown(&rival)));
        }
        let other = self.survey().makers(name).iter().find(|other| **other != maker)?;
        Some(format!("it is the golden of another picture of {}", shown(other.scene.as_ref()?)))
    }

    /// The scene outside this run that a golden with no owner may well belong to, rather than to `scene`.
    fn rival(&self, golden: &Golden, scene: Option<&Path>) -> Option<PathBuf> {
        let mut rivals = self.namesakes_elsewhere(golden).into_iter().filter(|rival| Some(rival.as_path()) != scene);
        if self.places.iter().all(|place| place.is_known) {
            rivals.find(|rival| golden.was_drawn_from(rival))
        } else {
            rivals.next()
        }
    }

    /// `place` is the checked folder among whose goldens it lies.
    pub fn judge_stray(&self, golden: &Golden, place: &Place) -> Stray {
        if let Some(other_use) = self.other_use(golden) {
            return Stray::InUse(other_use);
        }
        if let Some(scene) = self.survey().makers(&golden.name).iter().find_map(|maker| maker.scene.as_ref()) {
            return Stray::InUse(format!("{} makes it in a run that is not narrowed", shown(scene)));
        }
        if let Some(scene) = self.survey().unsettled_scene(&golden.name) {
            return Stray::InUse(format!("{} is invalid for now, or held at one frame", shown(scene)));
        }
        if let Some(owner) = golden.owner.as_ref().filter(|owner| owner.is_file() && !self.is_checked(owner)) {
            return Stray::InUse(format!("it is the golden of {}", shown(owner)));
        }
        self.doubt(golden, place).map_or(Stray::Orphan, Stray::Doubtful)
    }

    fn doubt(&self, golden: &Golden, place: &Place) -> Option<String> {
        if !golden.carries_scene {
            return Some("it carries no scene, so nothing shows that it is a golden".into());
        }
        if self.has_overrides && paths::namesake(&place.suite, &golden.name).is_some() {
            return Some("other scene options may make it".into());
        }
        let scene_folder = place.suite.join(folder_of(&golden.name));
        if let Some(link) = scene_folder.ancestors().find(|folder| folder.is_symlink() && !folder.exists()) {
            return Some(format!("its scene may lie behind the broken link {}", shown(link)));
        }
        if let Some(owner) = golden.owner.as_ref().filter(|_| golden.suite().is_some()) {
            let is_ours = self.is_checked(owner) || self.is_suite_given;
            return (!is_ours).then(|| format!("it was the golden of {}, which is not being checked", shown(owner)));
        }
        if let Some(rival) = self.namesakes_elsewhere(golden).first() {
            return Some(format!("it may be the golden of {}; {GIVE_THE_SUITE}", shown(rival)));
        }
        let is_beside_goldens = place.suite.parent() == paths::absolute(&self.golden_folder).parent();
        (!place.is_known && !is_beside_goldens).then(|| format!("no golden belongs to these scenes; {GIVE_THE_SUITE}"))
    }

    /// What else a file is, besides perhaps a golden.
    fn other_use(&self, golden: &Golden) -> Option<String> {
        let real = golden.path.canonicalize().ok();
        let without_links = self.golden_folder.canonicalize().map(|folder| folder.join(&golden.name)).ok();
        if real.is_none() || real != without_links {
            return Some("it is a link, or lies behind one".into());
        }
        if self.survey().is_read(&golden.path) {
            return Some("a scene or a model reads it".into());
        }
        let links = self.jobs.iter().filter_map(Job::path).filter(|path| path.is_symlink());
        let link = links.into_iter().find(|link| link.canonicalize().ok() == real)?;
        Some(format!("the golden {} is a link to it", link.display()))
    }

    fn is_checked(&self, scene: &Path) -> bool {
        self.places.iter().any(|place| scene.starts_with(&place.argument))
    }

    /// The scenes that would make this golden if the suite were a folder above ours, or beside one of those.
    fn namesakes_elsewhere(&self, golden: &Golden) -> Vec<PathBuf> {
        if self.is_suite_given {
            return Vec::new();
        }
        let golden_folder = paths::absolute(&self.golden_folder);
        let mut suites = Vec::new();
        for place in &self.places {
            let top = paths::common_folder(&place.suite, &golden_folder);
            for above in place.suite.ancestors().skip(1).take_while(|folder| folder.starts_with(&top)) {
                suites.push(above.to_owned());
                suites.extend(above.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
            }
        }
        let mut scenes: Vec<PathBuf> = suites.iter().filter_map(|suite| paths::namesake(suite, &golden.name)).collect();
        scenes.retain(|scene| !self.is_checked(scene));
        scenes.sort();
        scenes
    }
}
