//! The check and compare commands, which share their reports.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::args::{self, Verdict};
use super::console::{Console, Tone};
use super::{Exit, run};
use crate::batch::check::Check;
use crate::batch::{Input, Worker, pool};
use crate::compare::folders::{self, Judge};
use crate::compare::{Case, Evidence, Rule, Status, report};
use crate::gl::Preference;
use crate::output::Destination;
use crate::timings::Timings;
use crate::{Error, Result};

/// The HTML report shows the pictures of this many failures; more would be too large to open.
const ILLUSTRATED: usize = 200;

/// Tells of each case as it comes, and keeps it for the reports.
struct Tally<'a> {
    verdict: &'a Verdict,
    json: bool,
    console: Console,
    cases: Vec<Case>,
    failures: usize,
    timings: Timings,
    exit: Exit,
}

impl<'a> Tally<'a> {
    fn new(verdict: &'a Verdict, json: bool, quiet: bool, total: usize) -> Self {
        let mut console = Console::new(quiet);
        console.expect(total);
        Self { verdict, json, console, cases: Vec::new(), failures: 0, timings: Timings::default(), exit: Exit::Done }
    }

    /// A reader that has gone does not end the run, since the exit status must still tell the truth.
    fn add(&mut self, mut case: Case) -> ControlFlow<()> {
        let console = &mut self.console;
        console.warnings(&case.warnings);
        let line = |tone, word| format!("{} {}: {}", console.paint(tone, word), case.name, case.message());
        let (passed, failed) = (line(Tone::Good, "ok  "), line(Tone::Bad, "FAIL"));
        match (&case.error, case.status) {
            (Some(error), _) => console.error(error),
            (None, Status::Updated | Status::Pruned) => console.note(case.message()),
            (None, status) if status.is_failure() => console.line(failed),
            _ => {}
        }
        console.advance((case.status == Status::Same && !self.json).then_some(passed));
        let unheard = self.json.then(|| console.result(report::json(&case)).err()).flatten();
        unheard.iter().for_each(|error| console.error(error));

        let different = case.status.is_failure().then_some(Exit::Different);
        self.exit = case.error.iter().chain(&unheard).map(Exit::from).chain(different).fold(self.exit, Exit::max);
        self.failures += usize::from(case.status.is_failure());
        self.timings.absorb(&std::mem::take(&mut case.timings));
        if self.verdict.report.is_none() || self.failures > ILLUSTRATED {
            case.evidence = Evidence::default();
        }
        self.cases.push(case);
        ControlFlow::Continue(())
    }

    fn finish(&mut self, title: &str) -> Result<Exit> {
        self.console.finish(&self.timings);
        if self.cases.len() != 1 {
            self.console.note(report::summary(&self.cases));
        }
        if let Some(path) = &self.verdict.junit {
            Destination::new(path).write(report::junit(title, &self.cases).as_bytes())?;
        }
        if let Some(path) = &self.verdict.report {
            Destination::new(path).write(report::html(title, &self.cases).as_bytes())?;
        }
        Ok(self.exit)
    }
}

impl Verdict {
    fn outputs(&self) -> impl Iterator<Item = Destination> {
        self.report.iter().chain(&self.junit).map(|path| Destination::new(path))
    }
}

pub fn check(args: &args::Check) -> Result<Exit> {
    let check = Check {
        golden: args.golden.clone(),
        failures: args.failures.clone(),
        update: args.update,
        prune: args.prune,
        metric: args.verdict.metric,
        threshold: args.verdict.threshold,
    };
    let inputs = args.scenes.iter().map(|path| Input::from_argument(path)).collect();
    let (plan, mut orphans) = check.plan(inputs, &args.scene.overrides()?)?;
    for output in args.verdict.outputs() {
        plan.check_not_an_input(&output)?;
        output.check_not_among(plan.jobs.iter().filter_map(|job| job.destination.as_ref()?.path()))?;
    }
    orphans.retain(|_| args.run.shard().is_first());
    let (jobs, setup) = (args.run.shard().select(plan.jobs), args.run.setup(Preference::SoftwareIfAny)?);

    let mut tally = Tally::new(&args.verdict, args.run.json, args.run.quiet, jobs.len() + orphans.len());
    let work = |worker: &mut Worker, job: &_| {
        let case = check.run(worker, job);
        args.run.after(case.status.is_failure(), case.error.clone(), case)
    };
    args.run.spread(&setup, &jobs, work, |_, case| tally.add(case));
    if tally.cases.len() == jobs.len() {
        orphans.iter().for_each(|golden| _ = tally.add(check.orphan(golden)));
    }
    let exit = tally.finish("torus-render check")?;

    let left_pictures = tally.cases.iter().any(|case| case.actual.is_some());
    let has_orphans = tally.cases.iter().any(|case| case.status == Status::Orphan);
    if left_pictures {
        tally.console.line(format!("The actual and diff pictures are in {}.", args.failures.display()));
    }
    if left_pictures || has_orphans {
        let flags = [(left_pictures, "--update"), (has_orphans, "--prune")];
        let flags = flags.into_iter().filter_map(|(wanted, flag)| wanted.then_some(flag));
        tally.console.line(format!("To accept these changes, run:\n    {}", command_line_with(flags)));
    }
    Ok(exit)
}

/// This very command with more flags, quoted for a POSIX shell.
fn command_line_with<'a>(flags: impl Iterator<Item = &'a str>) -> String {
    let mut words: Vec<String> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
    words.splice(end..end, flags.map(str::to_owned));
    let is_plain = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=,:+".contains(c));
    let quoted =
        words.into_iter().map(|word| if is_plain(&word) { word } else { format!("'{}'", word.replace('\'', r"'\''")) });
    quoted.collect::<Vec<_>>().join(" ")
}

pub fn compare(args: &args::Compare) -> Result<Exit> {
    let (expected, actual) = (args.expected.as_path(), args.actual.as_path());
    if expected.is_dir() != actual.is_dir() && expected.exists() && actual.exists() {
        return Err(Error::input(format!(
            "{} and {} must be two files or two folders",
            expected.display(),
            actual.display()
        )));
    }
    let are_folders = expected.is_dir() || actual.is_dir();
    let judge = Judge {
        rule: Rule::default().overridden(args.verdict.metric, args.verdict.threshold),
        always_diff: args.diff.is_some() && !are_folders,
        diff_failures: args.diff.is_some(),
        keep_failures: args.verdict.report.is_some(),
    };
    let names = if are_folders { folders::names(expected, actual)? } else { vec![actual.to_owned()] };
    let diff_path = |name: &Path| {
        args.diff
            .as_ref()
            .map(|diff| if are_folders { diff.join(name.with_extension("diff.png")) } else { diff.clone() })
    };
    let read: Vec<PathBuf> = match are_folders {
        true => names.iter().flat_map(|name| [expected.join(name), actual.join(name)]).collect(),
        false => vec![expected.into(), actual.into()],
    };
    for output in args.verdict.outputs().chain(args.diff.iter().map(|diff| Destination::new(diff))) {
        output.check_not_among(read.iter().map(PathBuf::as_path).chain([expected, actual]))?;
    }

    let mut tally = Tally::new(&args.verdict, args.json, args.quiet, names.len());
    let work = |(): &mut (), name: &PathBuf| {
        let mut case =
            if are_folders { judge.in_folders(name, expected, actual) } else { judge.files(name, expected, actual) };
        if let Some(Err(error)) = diff_path(name).map(|path| case.save_diff(path)) {
            (case.status, case.error) = (Status::Error, Some(error));
        }
        ControlFlow::Continue(case)
    };
    pool::run(&names, run::workers(args.jobs), || (), work, |_, case| tally.add(case));
    tally.finish("torus-render compare")
}
