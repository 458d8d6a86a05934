//! Draws scenes and compares them with their goldens.
//!
//! `suite` finds where each golden belongs, and `ownership` whose golden a file is.

mod goldens;
mod ownership;
mod pictures;
mod suite;

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use goldens::Golden;
use ownership::{Ownership, Scope, Unmatched};
use suite::SuiteLocation;

use super::overwrite::{Guard, Inputs, Provenance};
use super::{Frames, Include, Input, Job, Naming, Plan, Setup, Worker};
use crate::compare::{Case, Evidence, Ignore, Keep, Rule, Status, is_exactly_the_same_driver};
use crate::error::{Error, Result};
use crate::input::{Dependencies, paths};
use crate::output::{Compression, Destination, png};
use crate::picture::Picture;
use crate::render::PixelType;
use crate::scene::{Metric, Override};

pub struct CheckOptions {
    pub golden: PathBuf,
    /// The folder of scenes that `golden` mirrors, if the user has said.
    pub suite: Option<PathBuf>,
    /// Where the actual and diff pictures of a failure go.
    pub failures: PathBuf,
    pub include: Include,
    pub update: bool,
    pub prune: bool,
    /// These override the scene's own `[check]`.
    pub metric: Option<Metric>,
    pub threshold: Option<f64>,
    /// This adds to the scene's own.
    pub ignore: Ignore,
    /// The user asked for a GPU, and needs no warning about it.
    pub wants_gpu: bool,
}

/// One run of `check`.
pub struct Checker {
    options: CheckOptions,
    ownership: Ownership,
    /// Each file that no job makes, with the index of the checked folder's location.
    unmatched: Vec<(Golden, usize)>,
}

/// What became of a file that no job makes.
pub enum UnmatchedOutcome {
    Case(Box<Case>),
    /// It is no orphan, for this reason.
    Kept(String),
}

impl Checker {
    /// Also gives the jobs, each with its golden as its destination.
    pub fn new(
        options: CheckOptions,
        inputs: Vec<Input>,
        overrides: &[Override],
        setup: &Setup,
    ) -> Result<(Self, Plan)> {
        let looks_for_orphans = inputs.iter().any(|input| input.folder().is_some());
        let goldens = Golden::read_all(&options.golden, looks_for_orphans)?;
        let (mut locations, mut namings) = (Vec::new(), Vec::new());
        for input in &inputs {
            let location = SuiteLocation::of(input, options.suite.as_deref(), &options.golden, &goldens)?;
            let part = location.as_ref().map_or(Path::new(""), SuiteLocation::part);
            namings.push(Naming::Folder(options.golden.join(part)));
            locations.extend(location);
        }
        let mut plan = Plan::new(inputs, &options.include, overrides, Frames::OneJobEach)?;
        plan.rename(&names_with_extensions(&plan.jobs, &namings, &goldens));
        plan.name(|input| &namings[input])?;

        let made: HashSet<&Path> = plan.jobs.iter().filter_map(Job::path).collect();
        let mut unmatched = Vec::new();
        for golden in goldens {
            let holds = |location: &SuiteLocation| {
                location.argument == location.folder && golden.name.starts_with(location.part())
            };
            if let Some(location) = locations.iter().position(holds)
                && !made.contains(golden.path.as_path())
                && !options.is_failure_artifact(&golden.path)
            {
                unmatched.push((golden, location));
            }
        }
        let mut inputs = Inputs::of_jobs(&plan.jobs, setup);
        inputs.suites =
            HashSet::<PathBuf>::from_iter(locations.iter().map(|it| it.suite.clone())).into_iter().collect();
        inputs.files.extend(options.ignore.mask_files().map(Path::to_owned));
        let scope = Scope {
            golden_folder: options.golden.clone(),
            locations,
            is_suite_given: options.suite.is_some(),
            has_overrides: !overrides.is_empty(),
        };
        let ownership = Ownership::new(scope, Guard::new(inputs), plan.jobs.clone());
        Ok((Self { options, ownership, unmatched }, plan))
    }

    /// Refuses a report that would replace an input or a golden.
    pub fn allow_report(&self, destination: &Destination) -> Result<()> {
        self.ownership.allow_other_output(destination)
    }

    pub fn run(&self, worker: &mut Worker, job: &Job) -> Case {
        let name = match job.path() {
            Some(golden) => golden.strip_prefix(&self.options.golden).unwrap_or(golden),
            None => &job.source.name,
        };
        let case = self.judge(worker, job, name).unwrap_or_else(|error| Case::failed(name, error));
        Case { expected: job.path().map(Path::to_owned), ..case }
    }

    fn judge(&self, worker: &mut Worker, job: &Job, name: &Path) -> Result<Case> {
        let options = &self.options;
        let scene = job.scene()?;
        let own = scene.tables.check.clone().unwrap_or_default();
        let own_rule = Rule::default().overridden(own.metric, own.threshold.map(|threshold| threshold.0));
        let rule = own_rule.overridden(options.metric, options.threshold);
        let mask = scene.mask(&mut Dependencies::default());
        let ignore = options.ignore.and(&own.ignore, mask.as_deref()).map_err(|error| error.within(&scene.name))?;
        let (actual, mut report) = worker.picture(&scene, PixelType::Integers)?;
        // A mask that does not fit is an error of its own, and no reason to update the golden.
        let ignored = ignore.within(&actual, name)?;

        let golden = options.golden.join(name);
        let keep = if options.update { Keep::NOTHING } else { Keep::FAILURES };
        let mut case = match golden.exists().then(|| Picture::load(&golden)) {
            Some(Ok(expected)) => match &expected.metadata.driver {
                Some(driver)
                    if own.same_driver && !is_exactly_the_same_driver(&expected.metadata, &actual.metadata) =>
                {
                    let driver = driver.replace(char::is_control, " ");
                    Case::new(
                        name,
                        Status::Skipped,
                        format!("skipped: it has `same_driver`, and its golden was drawn by {driver}"),
                    )
                }
                _ => Case::judge(name, [&expected, &actual], rule, &ignore, ignored.as_ref(), keep),
            },
            Some(Err(error)) => Case::failed(name, error),
            None => Case::new(name, Status::Missing, format!("missing: there is no golden {}", golden.display())),
        };
        report.timings.lap("compare");
        case.timings = report.timings.clone();
        case.warnings.extend(report.warnings.clone());
        if let Some(gpu) = report.gpu.as_ref().filter(|_| !options.wants_gpu) {
            case.warnings.push(format!(
                "check is drawing on a GPU ({gpu}), so its pictures may differ from other machines'; install Mesa's \
                 software driver, or give `--device gpu` if that is meant"
            ));
        }

        let [actual_path, diff_path] =
            ["actual.png", "diff.png"].map(|ending| options.failures.join(name.with_extension(ending)));
        self.remove_stale_artifact(&actual_path)?;
        self.remove_stale_artifact(&diff_path)?;
        if case.status.is_failure() && options.update {
            self.update(job, name, actual)?;
            case.status = Status::Updated;
            case.error = None;
            case.remark = format!("updated {}", golden.display());
        } else if case.status.is_failure() {
            case.evidence.actual = case.evidence.actual.or_else(|| Evidence::encode(&actual));
            Destination::File(actual_path.clone()).write(case.evidence.actual.as_deref().unwrap_or_default())?;
            case.actual = Some(actual_path);
            case.save_diff(diff_path)?;
        }
        Ok(case)
    }

    fn update(&self, job: &Job, name: &Path, mut actual: Picture) -> Result<()> {
        let golden = self.options.golden.join(name);
        if golden.symlink_metadata().is_ok()
            && let Some(conflict) = self.ownership.update_conflict(job, name)
        {
            return Err(Error::input(format!("kept {}: {conflict}", golden.display())));
        }
        if let Some(source) = job.source.path() {
            Provenance::record(&golden, source, &mut actual.metadata);
        }
        Ok(png::save(&actual, &Destination::File(golden), Compression::Best)?)
    }

    /// Removes the picture of an earlier failure, which would mislead.
    fn remove_stale_artifact(&self, path: &Path) -> Result<()> {
        if path.symlink_metadata().is_err() {
            return Ok(());
        }
        let destination = Destination::File(path.to_owned());
        self.ownership.allow_other_output(&destination)?;
        fs::remove_file(path).map_err(|cause| destination.failed(cause).into())
    }

    /// Judges each file that no job makes, and with `--prune` removes those that are orphans beyond doubt.
    pub fn check_unmatched(&self) -> impl Iterator<Item = UnmatchedOutcome> {
        self.unmatched.iter().map(|(golden, location)| self.check_unmatched_file(golden, *location))
    }

    fn check_unmatched_file(&self, golden: &Golden, location: usize) -> UnmatchedOutcome {
        let path = golden.path.display();
        let case = match self.ownership.classify_unmatched(&golden.name, location) {
            Unmatched::InUse(reason) => return UnmatchedOutcome::Kept(format!("kept {path}: {reason}")),
            Unmatched::PossibleOrphan(reason) => {
                let remark = format!("orphan: no scene makes {path}. --prune keeps it, because {reason}");
                Case::new(&golden.name, Status::Orphan, remark)
            }
            Unmatched::Orphan if self.options.prune => match fs::remove_file(&golden.path) {
                Ok(()) => Case::new(&golden.name, Status::Pruned, format!("pruned {path}")),
                Err(cause) => Case::failed(&golden.name, Destination::File(golden.path.clone()).failed(cause).into()),
            },
            Unmatched::Orphan => {
                let case = Case::new(&golden.name, Status::Orphan, format!("orphan: no scene makes {path}"));
                Case { can_be_pruned: true, ..case }
            }
        };
        UnmatchedOutcome::Case(Box::new(Case { expected: Some(golden.path.clone()), ..case }))
    }
}

/// A source that shares its name with another has its extension in its golden's name. It keeps that golden when it is
/// checked without the other.
fn names_with_extensions(jobs: &[Job], namings: &[Naming], goldens: &[Golden]) -> HashMap<PathBuf, PathBuf> {
    let mut starts = HashSet::new();
    for golden in goldens {
        let source = golden.provenance.named_source().and_then(Path::file_name);
        let of_source = |start: &String| source.is_none_or(|name| name == start.as_str());
        starts.extend(
            golden.name_prefixes().into_iter().filter(of_source).map(|start| golden.path.with_file_name(start)),
        );
    }
    let mut names = HashMap::new();
    for job in jobs {
        if let (Some(file), Naming::Folder(folder)) = (job.source.file(), &namings[job.input]) {
            let name = job.source.name.with_file_name(file.file_name().unwrap_or_default());
            if starts.contains(&folder.join(&name)) {
                names.insert(file, name);
            }
        }
    }
    names
}

impl CheckOptions {
    /// Whether this is the actual or diff picture of a failure.
    fn is_failure_artifact(&self, path: &Path) -> bool {
        let name = path.to_string_lossy();
        let is_in_folder = match (paths::canonical(path), paths::canonical(&self.failures)) {
            (Ok(path), Ok(failures)) => path.starts_with(failures),
            _ => false,
        };
        is_in_folder && (name.ends_with(".actual.png") || name.ends_with(".diff.png"))
    }
}
