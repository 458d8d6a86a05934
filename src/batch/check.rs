//! Draws scenes and holds them against their goldens.

use std::collections::HashSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::{Input, Job, Naming, Plan, Worker};
use crate::compare::{Case, Evidence, Metric, Rule, Status};
use crate::input::folder_of;
use crate::output::{Compression, Destination, png};
use crate::render::Numbers;
use crate::scene::Override;
use crate::{Picture, Result, input};

pub struct Check {
    pub golden: PathBuf,
    /// Where the actual and diff pictures of a failure go.
    pub failures: PathBuf,
    pub update: bool,
    pub prune: bool,
    /// These beat the scene's own `[check]`.
    pub metric: Option<Metric>,
    pub threshold: Option<f64>,
}

impl Check {
    /// The jobs, each with its golden as its destination, and the goldens that no scene accounts for.
    pub fn plan(&self, inputs: Vec<Input>, overrides: &[Override]) -> Result<(Plan, Vec<PathBuf>)> {
        let mirrors: Vec<PathBuf> = inputs.iter().map(|input| self.mirror(input)).collect();
        let is_folder: Vec<bool> = inputs.iter().map(|input| input.folder().is_some()).collect();
        let mut plan = Plan::new(inputs, overrides, false)?;
        let namings: Vec<Naming> = mirrors.iter().cloned().map(Naming::Folder).collect();
        plan.name(|input| &namings[input])?;

        let known: HashSet<&Path> = plan.jobs.iter().filter_map(|job| job.destination.as_ref()?.path()).collect();
        // A scene that cannot be read still owns whatever might be its goldens.
        let bad = plan.jobs.iter().filter(|job| job.is_bad()).map(|job| mirrors[job.input].join(&job.source.name));
        let bad: Vec<String> = bad.map(|stem| stem.to_string_lossy().into_owned()).collect();
        let might_be_owned = |path: &Path| {
            let path = path.to_string_lossy();
            bad.iter().filter_map(|stem| path.strip_prefix(stem)).any(|rest| rest == ".png" || rest.starts_with('-'))
        };
        let mut orphans = Vec::new();
        for (mirror, _) in mirrors.iter().zip(is_folder).filter(|(mirror, is_folder)| *is_folder && mirror.is_dir()) {
            orphans.extend(input::files_under(mirror, &["png"])?.into_iter().map(|name| mirror.join(name)));
        }
        let failures = self.failures.canonicalize().ok();
        let is_failure = |path: &Path| {
            path.canonicalize().ok().zip(failures.as_ref()).is_some_and(|(path, folder)| path.starts_with(folder))
        };
        orphans.retain(|path| {
            !known.contains(path.as_path()) && !might_be_owned(path) && !plan.reads(path) && !is_failure(path)
        });
        orphans.sort();
        orphans.dedup();
        Ok((plan, orphans))
    }

    /// The golden folder for an input. When the last folders of its path exist among the goldens, it is a part of
    /// a larger suite: `scenes/classic/a.toml` goes with `golden/classic/a.png`, as it does under `scenes`.
    fn mirror(&self, input: &Input) -> PathBuf {
        let Input::Path(path) = input else { return self.golden.clone() };
        let folder = input.folder().unwrap_or(folder_of(path));
        let names = folder.components().rev().take_while(|part| matches!(part, Component::Normal(_))).count();
        let endings = (1..=names)
            .rev()
            .map(|count| folder.components().skip(folder.components().count() - count).collect::<PathBuf>());
        let mut found = endings.filter(|ending| self.golden.join(ending).is_dir() && !folder.join(ending).is_dir());
        found.next().map_or(self.golden.clone(), |ending| self.golden.join(ending))
    }

    fn name<'a>(&self, golden: &'a Path) -> &'a Path {
        golden.strip_prefix(&self.golden).unwrap_or(golden)
    }

    pub fn run(&self, worker: &mut Worker, job: &Job) -> Case {
        let golden = job.destination.as_ref().and_then(Destination::path);
        let name = golden.map_or(&*job.source.name, |golden| self.name(golden));
        let case =
            self.judge(worker, job, golden.unwrap_or(name), name).unwrap_or_else(|error| Case::failed(name, error));
        Case { expected: golden.map(Path::to_owned), ..case }
    }

    fn judge(&self, worker: &mut Worker, job: &Job, golden: &Path, name: &Path) -> Result<Case> {
        let scene = job.scene()?;
        let own = scene.tables.check.unwrap_or_default();
        let rule =
            Rule::default().overridden(own.metric, own.threshold.map(|n| n.0)).overridden(self.metric, self.threshold);
        let (actual, mut report) = worker.picture(&scene, Numbers::Integers)?;

        let shown = |is_same: bool| (!is_same && !self.update, !is_same && !self.update);
        let mut case = match golden.exists().then(|| Picture::load(golden)) {
            Some(Ok(expected)) => Case::judge(name, [&expected, &actual], rule, shown),
            Some(Err(error)) => Case::failed(name, error),
            None => Case::new(name, Status::Missing, format!("missing: there is no golden {}", golden.display())),
        };
        report.timings.lap("compare");
        (case.warnings, case.timings) = (report.warnings.clone(), report.timings.clone());

        let [actual_path, diff_path] =
            ["actual.png", "diff.png"].map(|ending| self.failures.join(name.with_extension(ending)));
        // Those of an earlier run would mislead; usually there are none.
        [&actual_path, &diff_path].into_iter().for_each(|stale| drop(fs::remove_file(stale)));
        if case.status != Status::Same && self.update {
            let destination = Destination::File(golden.into());
            report.check_output(&destination)?;
            png::save(&actual, &destination, Compression::Best)?;
            (case.status, case.error, case.remark) = (Status::Updated, None, format!("updated {}", golden.display()));
        } else if case.status != Status::Same {
            case.evidence.actual = case.evidence.actual.or_else(|| Evidence::encode(&actual));
            Destination::File(actual_path.clone()).write(case.evidence.actual.as_deref().unwrap_or_default())?;
            case.actual = Some(actual_path);
            case.save_diff(diff_path)?;
        }
        Ok(case)
    }

    pub fn orphan(&self, golden: &Path) -> Case {
        let name = self.name(golden);
        let case = match self.prune.then(|| fs::remove_file(golden)) {
            None => Case::new(name, Status::Orphan, format!("orphan: no scene makes {}", golden.display())),
            Some(Ok(())) => Case::new(name, Status::Pruned, format!("pruned {}", golden.display())),
            Some(Err(cause)) => Case::failed(name, Destination::File(golden.into()).failed(cause).into()),
        };
        Case { expected: Some(golden.into()), ..case }
    }
}
