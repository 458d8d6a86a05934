//! Works out whose golden a file is, so that the [overwrite rule](crate::batch::overwrite) can be applied to it.
//!
//! A golden that `--update` wrote names its source. Any other belongs to the source that it is named after. Where that
//! cannot be told, the file is kept.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::goldens::Golden;
use super::pictures::{PictureLists, labels_of};
use super::suite::SuiteLocation;
use crate::batch::Job;
use crate::batch::overwrite::{self, Conflict, Guard, Provenance, name_suffix};
use crate::error::Result;
use crate::input::folder_of;
use crate::input::paths::{self, shown};
use crate::output::Destination;
use crate::scene::Document;

const GIVE_THE_SUITE: &str = "`--suite DIR` says which folder of scenes the goldens mirror";
const BEHIND_A_SYMLINK: &str = "it is a symlink, or lies behind one, and does not record which scene it was drawn from";

/// What a file is, that lies among the goldens of a checked folder and that no job of this run makes.
pub enum Unmatched {
    /// The golden of a source or a picture that is no more.
    Orphan,
    /// Perhaps that, but for this reason it must not be removed.
    PossibleOrphan(String),
    /// It has a use, which is this.
    InUse(String),
}

/// What the command line says of a check.
pub struct Scope {
    pub golden_folder: PathBuf,
    pub locations: Vec<SuiteLocation>,
    /// The user has said which folder the goldens mirror.
    pub is_suite_given: bool,
    /// The command line changes the scenes, so the run may make other pictures than they do.
    pub has_overrides: bool,
}

pub struct Ownership {
    scope: Scope,
    guard: Guard,
    /// Those of every shard.
    jobs: Vec<Job>,
    pictures: PictureLists,
    real_paths: OnceLock<RealPaths>,
}

/// The jobs' files with symlinks resolved.
#[derive(Default)]
struct RealPaths {
    jobs_by_source: HashMap<PathBuf, Vec<usize>>,
    /// Each with the names that lead to it.
    goldens: HashMap<PathBuf, Vec<PathBuf>>,
}

impl Ownership {
    pub fn new(scope: Scope, guard: Guard, jobs: Vec<Job>) -> Self {
        Self { scope, guard, jobs, pictures: PictureLists::default(), real_paths: OnceLock::new() }
    }

    /// Why the golden `name` must not be replaced by the picture of `job`, if it must not.
    pub fn update_conflict(&self, job: &Job, name: &Path) -> Option<String> {
        let golden = self.read_golden(name);
        if let Some(conflict) = self.conflict(&golden, Some(job)) {
            let advice = match &conflict {
                Conflict::IsGoldenOf(other) if job.source.file().is_some_and(|own| own != *other) => {
                    "; if you check both in one run, each gets a name of its own"
                }
                _ => "",
            };
            return Some(format!("{conflict}{advice}"));
        }
        match golden.provenance {
            Provenance::Source(_) | Provenance::Copy => None,
            Provenance::Unknown if self.is_behind_symlink(&golden) => Some(BEHIND_A_SYMLINK.into()),
            Provenance::Unknown | Provenance::MissingSource(_) => {
                let is_suite_known = self.scope.locations.iter().all(|location| location.is_known);
                let mut conflicting = self.candidates_in_other_suites(&golden, Some(job)).into_iter();
                let other = conflicting.find(|other| !is_suite_known || golden.was_drawn_from(other))?;
                Some(may_be_golden_of(&other))
            }
        }
    }

    /// For a report, or the actual or diff picture of a failure.
    pub fn allow_other_output(&self, destination: &Destination) -> Result<()> {
        let Some(path) = destination.path() else { return Ok(()) };
        if self.is_golden_of_another_job(path, None) {
            return overwrite::refuse(destination, Some(Conflict::IsAnInput));
        }
        match paths::absolute(path).strip_prefix(paths::absolute(&self.scope.golden_folder)) {
            Ok(name) => {
                let sources = self.sources(&self.read_golden(name), None);
                overwrite::refuse(destination, self.guard.conflict(path, &sources, |_| false))
            }
            Err(_) => self.guard.allow(destination),
        }
    }

    /// `location` is the checked folder among whose goldens it lies.
    pub fn classify_unmatched(&self, name: &Path, location: usize) -> Unmatched {
        let golden = self.read_golden(name);
        if let Some(conflict) = self.conflict(&golden, None) {
            return Unmatched::InUse(conflict.to_string());
        }
        if matches!(golden.provenance, Provenance::Unknown) && self.is_behind_symlink(&golden) {
            return Unmatched::InUse(BEHIND_A_SYMLINK.into());
        }
        self.reason_to_keep(&golden, &self.scope.locations[location])
            .map_or(Unmatched::Orphan, Unmatched::PossibleOrphan)
    }

    /// Applies the rule to a golden that `writer` would replace, or that would be removed.
    fn conflict(&self, golden: &Golden, writer: Option<&Job>) -> Option<Conflict> {
        if self.is_golden_of_another_job(&golden.path, writer) {
            return Some(Conflict::IsAnInput);
        }
        let sources = self.sources(golden, writer);
        self.guard.conflict(&golden.path, &sources, |source| self.is_checked(source, golden, writer))
    }

    /// The existing files that this is the golden of.
    fn sources(&self, golden: &Golden, writer: Option<&Job>) -> Vec<PathBuf> {
        if let Some(source) = golden.provenance.existing_source() {
            return vec![source.to_owned()];
        }
        let suites: HashSet<&Path> = self.scope.locations.iter().map(|location| location.suite.as_path()).collect();
        let mut sources: Vec<PathBuf> = suites.iter().flat_map(|suite| golden.candidate_sources(suite)).collect();
        sources.retain(|source| self.could_have_made(source, golden, writer));
        sources.sort();
        sources
    }

    fn could_have_made(&self, candidate: &Path, golden: &Golden, writer: Option<&Job>) -> bool {
        if !Document::is_made_for(candidate) {
            let pictures = self.pictures.of(candidate);
            return pictures.named(&golden.name).is_some() || !pictures.are_all_known && writer.is_none();
        }
        // A model or a shader is often just a part of the scene that has its name.
        let parts = writer.and_then(|job| job.scene().ok()).map_or(Vec::new(), |scene| scene.named_files());
        let is_only_a_part = parts.iter().any(|part| paths::is_same_file(part, candidate))
            || golden.provenance.named_source().is_some_and(|named| named.file_name() != candidate.file_name());
        !is_only_a_part && (!golden.has_embedded_scene || golden.was_drawn_from(candidate))
    }

    /// Whether this run checks that picture of the source which has the golden's name. A run that is narrowed to other
    /// frames or swept values does not.
    fn is_checked(&self, source: &Path, golden: &Golden, writer: Option<&Job>) -> bool {
        let own = writer.filter(|job| job.source.path().is_some_and(|path| paths::is_same_file(path, source)));
        let pictures = self.pictures.of(source);
        // Through a symlink, it is the file at the far end that would change.
        let file =
            if golden.provenance.existing_source().is_some() { &paths::real(&golden.path) } else { &golden.path };
        match (pictures.named(file), own) {
            // Other swept values can give the same name.
            (Some(labels), Some(job)) => *labels == labels_of(job),
            // The source still makes that picture, so the golden can go only if the picture has another.
            (Some(_), None) => writer.is_none() && self.has_another_golden(source, file),
            // Only the command line's options make it.
            (None, Some(_)) => true,
            // Nothing makes it any more, if the source is valid and this run draws it.
            (None, None) => pictures.are_all_known && !self.jobs_of(source).is_empty(),
        }
    }

    /// A picture gets a new name when its old one comes to clash.
    fn has_another_golden(&self, source: &Path, old: &Path) -> bool {
        let is_the_picture = |new: &Path| name_suffix(new, source) == name_suffix(old, source);
        self.jobs_of(source)
            .iter()
            .filter_map(|&job| self.jobs[job].path())
            .any(|new| is_the_picture(new) && new.is_file())
    }

    fn jobs_of(&self, source: &Path) -> &[usize] {
        self.real_paths().jobs_by_source.get(&paths::real(source)).map_or(&[], Vec::as_slice)
    }

    /// Why an unmatched file may still be in use, although the overwrite rule would allow removing it.
    fn reason_to_keep(&self, golden: &Golden, location: &SuiteLocation) -> Option<String> {
        if !golden.has_embedded_scene {
            return Some("it carries no scene in its metadata, so it may not be a golden".into());
        }
        let is_drawn_here = |source: &PathBuf| !self.jobs_of(source).is_empty();
        let is_superseded =
            golden.provenance.existing_source().is_some_and(|it| self.has_another_golden(it, &golden.path));
        if self.scope.has_overrides
            && !is_superseded
            && golden.candidate_sources(&location.suite).iter().any(is_drawn_here)
        {
            return Some("a check with other scene options may draw it".into());
        }
        let scene_folder = location.suite.join(folder_of(&golden.name));
        if let Some(link) = scene_folder.ancestors().find(|folder| folder.is_symlink() && !folder.exists()) {
            return Some(format!("its scene may lie behind the broken symlink {}", shown(link)));
        }
        if let Some(source) = golden.provenance.named_source().filter(|_| golden.suite.is_some()) {
            let is_ours = self.is_under_an_argument(source) || self.scope.is_suite_given;
            return (!is_ours).then(|| format!("it was the golden of {}, which is not being checked", shown(source)));
        }
        if let Some(other) = self.candidates_in_other_suites(golden, None).first() {
            return Some(may_be_golden_of(other));
        }
        let is_beside_goldens = location.suite.parent() == paths::absolute(&self.scope.golden_folder).parent();
        (!location.is_known && !is_beside_goldens)
            .then(|| format!("no golden belongs to these scenes; {GIVE_THE_SUITE}"))
    }

    /// The sources that would make this golden if the suite were a folder above ours, or beside one of those.
    fn candidates_in_other_suites(&self, golden: &Golden, writer: Option<&Job>) -> Vec<PathBuf> {
        if self.scope.is_suite_given {
            return Vec::new();
        }
        let golden_folder = paths::absolute(&self.scope.golden_folder);
        let mut above = HashSet::new();
        for location in &self.scope.locations {
            let top = paths::common_folder(&location.suite, &golden_folder);
            above.extend(location.suite.ancestors().skip(1).take_while(|folder| folder.starts_with(&top)));
        }
        let mut sources = Vec::new();
        for folder in above {
            sources.extend(golden.candidate_sources(folder));
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                sources.extend(golden.candidate_sources(&entry.path()));
            }
        }
        sources.retain(|source| !self.is_under_an_argument(source));
        sources.retain(|source| !Document::is_made_for(source) || self.could_have_made(source, golden, writer));
        sources.sort();
        sources
    }

    /// Goldens of earlier releases do not say where they were written. One is a copy if its source is of this suite,
    /// and has a golden in its own place.
    fn read_golden(&self, name: &Path) -> Golden {
        let mut golden = Golden::read(&self.scope.golden_folder, name);
        let Some(source) = golden.provenance.existing_source().filter(|_| golden.suite.is_none()) else {
            return golden;
        };
        let inside =
            self.scope.locations.iter().find_map(|location| folder_of(source).strip_prefix(&location.suite).ok());
        let original =
            inside.zip(name.file_name()).map(|(folder, file)| self.scope.golden_folder.join(folder).join(file));
        if original.is_some_and(|original| original.is_file() && !paths::is_same_file(&original, &golden.path)) {
            golden.provenance = Provenance::Copy;
        }
        golden
    }

    fn is_behind_symlink(&self, golden: &Golden) -> bool {
        paths::canonical(&golden.path).ok() != Some(paths::real(&self.scope.golden_folder).join(&golden.name))
    }

    fn is_under_an_argument(&self, source: &Path) -> bool {
        let real = paths::real(source);
        self.scope
            .locations
            .iter()
            .any(|location| source.starts_with(&location.argument) || real.starts_with(&location.real_argument))
    }

    /// The goldens of the run's jobs are among the files that it reads, under whatever name.
    fn is_golden_of_another_job(&self, file: &Path, writer: Option<&Job>) -> bool {
        let names = self.real_paths().goldens.get(&paths::real(file));
        names.into_iter().flatten().any(|name| Some(name.as_path()) != writer.and_then(Job::path))
    }

    fn real_paths(&self) -> &RealPaths {
        self.real_paths.get_or_init(|| {
            let mut real = RealPaths::default();
            for (index, job) in self.jobs.iter().enumerate() {
                if let Some(source) = job.source.path() {
                    real.jobs_by_source.entry(paths::real(source)).or_default().push(index);
                }
                if let Some(golden) = job.path() {
                    real.goldens.entry(paths::real(golden)).or_default().push(golden.to_owned());
                }
            }
            real
        })
    }
}

fn may_be_golden_of(source: &Path) -> String {
    format!("it may be the golden of {}; {GIVE_THE_SUITE}", shown(source))
}
