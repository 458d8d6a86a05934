//! The check and compare commands, which share their reports.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::args::{self, Verdict};
use super::console::{Console, Message, Tone, Verbosity};
use super::exit::Exit;
use super::run;
use crate::batch::check::{CheckOptions, Checker, UnmatchedOutcome};
use crate::batch::overwrite::{self, Conflict, Guard, Inputs};
use crate::batch::{Input, Job, Worker, pool};
use crate::compare::folders::{Contents, Judge};
use crate::compare::{Case, Evidence, Ignore, Keep, Rule, Status, report};
use crate::error::{Error, Result};
use crate::gl::{self, Preference};
use crate::input::paths;
use crate::output::Destination;
use crate::timings::Timings;

/// The HTML report shows the pictures of this many failures; more would be too large to open.
const MOST_FAILURES_WITH_PICTURES: usize = 200;

/// Prints each case as it arrives, and keeps it for the reports.
struct Reporter<'a> {
    verdict: &'a Verdict,
    json: bool,
    console: Console,
    cases: Vec<Case>,
    failures: usize,
    timings: Timings,
    exit: Exit,
}

impl<'a> Reporter<'a> {
    fn new(verdict: &'a Verdict, json: bool, verbosity: Verbosity, total: usize) -> Self {
        let mut console = Console::new(verbosity);
        console.start_progress(total);
        Self { verdict, json, console, cases: Vec::new(), failures: 0, timings: Timings::default(), exit: Exit::Done }
    }

    /// A reader that has gone does not end the run, since the exit status must still tell the truth.
    fn add(&mut self, mut case: Case) -> ControlFlow<()> {
        let console = &mut self.console;
        console.warnings(&case.warnings);
        // A progress bar takes the place of the other passes.
        let is_notable = case.comparison.as_ref().is_some_and(|comparison| comparison.forgiven_inputs().is_some());
        match (&case.error, case.status) {
            (Some(error), _) => console.error(error),
            (None, Status::Updated | Status::Pruned) => console.note(case.message()),
            (None, Status::Skipped) => console.note(verdict_line(console, Tone::Warning, "skip", &case)),
            (None, Status::Same) if is_notable => console.note(verdict_line(console, Tone::Warning, "ok  ", &case)),
            (None, Status::Same) => {}
            (None, _) => console.line(verdict_line(console, Tone::Bad, "FAIL", &case)),
        }
        let prints_pass = case.status == Status::Same && !self.json && !is_notable;
        console.advance(prints_pass.then(|| verdict_line(console, Tone::Good, "ok  ", &case)));

        if self.json
            && let Err(error) = console.result(report::json(&case))
        {
            console.error(&error);
            self.exit = self.exit.max(Exit::from(&error));
        }
        if let Some(error) = &case.error {
            self.exit = self.exit.max(Exit::from(error));
        }
        if case.status.is_failure() {
            self.exit = self.exit.max(Exit::Different);
        }
        self.failures += usize::from(case.status.is_failure());
        self.timings.absorb(&std::mem::take(&mut case.timings));
        if self.verdict.report.is_none() || self.failures > MOST_FAILURES_WITH_PICTURES {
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
        if let Some(path) = &self.verdict.summary {
            Destination::new(path).write(report::markdown(title, &self.cases).as_bytes())?;
        }
        Ok(self.exit)
    }
}

fn verdict_line(console: &Console, tone: Tone, word: &'static str, case: &Case) -> Message {
    console.labelled(tone, word, &format!("{}: {}", case.name, case.message()))
}

impl Verdict {
    fn ignore(&self) -> Result<Ignore> {
        Ignore::default().and(&self.ignore, self.mask.as_deref())
    }

    fn outputs(&self) -> impl Iterator<Item = Destination> {
        self.report.iter().chain(&self.junit).chain(&self.summary).map(|path| Destination::new(path))
    }
}

pub fn check(args: &args::CheckArgs) -> Result<Exit> {
    let options = CheckOptions {
        golden: args.golden.clone(),
        suite: args.suite.clone(),
        failures: args.failures.clone(),
        include: args.run.include(&args.scene),
        update: args.update,
        prune: args.prune,
        metric: args.verdict.metric,
        threshold: args.verdict.threshold,
        ignore: args.verdict.ignore()?,
        wants_gpu: args.run.context.device == Some(Preference::Gpu),
    };
    let inputs = args.scenes.iter().map(|path| Input::from_argument(path)).collect();
    let setup = args.run.setup(Preference::SoftwareIfAny)?.with_whole_tiles();
    let (checker, plan) = Checker::new(options, inputs, &args.scene.overrides()?, &setup)?;
    for output in args.verdict.outputs() {
        checker.allow_report(&output)?;
    }
    let jobs = args.run.shard().select(plan.jobs);
    if is_mostly_compiling(&jobs) {
        gl::prefer_quick_compiling();
    }

    let mut reporter = Reporter::new(&args.verdict, args.run.json, args.run.verbosity(), jobs.len());
    let work = |worker: &mut Worker, job: &Job| {
        let case = checker.run(worker, job);
        let stops = case.status.is_failure() && args.run.stops_after_failure(case.error.as_ref());
        if stops { ControlFlow::Break(case) } else { ControlFlow::Continue(case) }
    };
    args.run.run_jobs(&setup, &jobs, work, |_, case| reporter.add(case));
    let ran_every_job = reporter.cases.len() == jobs.len();
    if ran_every_job && args.run.shard().is_first() {
        for outcome in checker.check_unmatched() {
            match outcome {
                UnmatchedOutcome::Case(case) => _ = reporter.add(*case),
                UnmatchedOutcome::Kept(reason) if args.prune => reporter.console.note(reason),
                UnmatchedOutcome::Kept(_) => {}
            }
        }
    }
    let exit = reporter.finish("torus-render check")?;

    let mut flags = Vec::new();
    if reporter.cases.iter().any(|case| case.actual.is_some()) {
        reporter.console.line(format!("The actual and diff pictures are in {}.", args.failures.display()));
        flags.push("--update");
    }
    if reporter.cases.iter().any(|case| case.can_be_pruned) {
        flags.push("--prune");
    }
    if !flags.is_empty() {
        reporter.console.line(format!("To accept these changes, run:\n    {}", command_line_with(&flags)));
    }
    Ok(exit)
}

/// A suite of small pictures has a shader or two for each, and in CI those are seldom cached. The answer does not depend
/// on the cache, because Mesa keeps the two kinds of code apart, and a kept cache would then miss.
fn is_mostly_compiling(jobs: &[Job]) -> bool {
    const MOST_PICTURES: usize = 200;
    const MOST_PIXELS: u64 = 16_000_000;
    let pixels = |job: &Job| job.scene().map_or(0, |scene| scene.tables.image.size.0.map(u64::from).iter().product());
    jobs.len() <= MOST_PICTURES && jobs.iter().map(pixels).sum::<u64>() <= MOST_PIXELS
}

/// This very command with more flags, quoted for a POSIX shell. It is without its reports, whose paths may be those of
/// a CI machine.
fn command_line_with(flags: &[&str]) -> String {
    const REPORTS: [&str; 4] = ["--report", "--junit", "--summary", "--failures"];
    let mut words: Vec<String> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let mut end = words.iter().position(|word| word == "--").unwrap_or(words.len());
    while let Some(at) = words[..end.saturating_sub(1)].iter().position(|word| REPORTS.contains(&word.as_str())) {
        words.drain(at..at + 2);
        end -= 2;
    }
    words.splice(end..end, flags.iter().map(|&flag| flag.to_owned()));
    words.iter().map(|word| super::escape::for_shell(word)).collect::<Vec<_>>().join(" ")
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
    let are_folders = args.has_folders();
    let judge = Judge {
        rule: Rule::default().overridden(args.verdict.metric, args.verdict.threshold),
        ignore: args.verdict.ignore()?,
        keep: Keep {
            diff_of_pass: args.diff.is_some() && !are_folders,
            diff_of_failure: args.diff.is_some() || args.verdict.report.is_some(),
            pair_of_failure: args.verdict.report.is_some(),
        },
    };
    let contents = match are_folders {
        true => Contents::new(expected, actual)?,
        false => Contents { names: vec![actual.to_owned()], left_out: Vec::new() },
    };
    let verbosity = Verbosity::from_quiet_flag(args.quiet);
    Console::new(verbosity).warnings(&contents.left_out);
    let names = &contents.names;
    if names.is_empty() {
        return Err(Error::input(format!("no pictures in {} or {}", expected.display(), actual.display())));
    }
    let diff_path = |name: &Path| diff_path(args, &contents, name);
    let mut read: Vec<PathBuf> = match are_folders {
        true => names.iter().flat_map(|name| [expected.join(name), actual.join(name)]).collect(),
        false => vec![expected.into(), actual.into()],
    };
    read.extend(args.verdict.mask.clone());
    let guard = Guard::new(Inputs::of_files(read));
    let diffs = names.iter().filter_map(|name| diff_path(name)).map(|diff| Destination::new(&diff));
    args.verdict.outputs().chain(diffs).try_for_each(|output| guard.allow(&output))?;
    if let Some(diff) = args.diff.as_ref().filter(|_| are_folders)
        && [expected, actual].iter().any(|folder| paths::is_same_file(folder, diff))
    {
        overwrite::refuse(&Destination::new(diff), Some(Conflict::IsAnInput))?;
    }

    let mut reporter = Reporter::new(&args.verdict, args.json, verbosity, names.len());
    let work = |(): &mut (), name: &PathBuf| ControlFlow::Continue(compare_pair(args, &judge, name, diff_path(name)));
    pool::run(names, run::workers(args.jobs), || (), work, |_, case| reporter.add(case));
    reporter.finish("torus-render compare")
}

impl args::Compare {
    fn has_folders(&self) -> bool {
        self.expected.is_dir() || self.actual.is_dir()
    }
}

/// Where `--diff` puts the diff of the pair that has this name.
fn diff_path(args: &args::Compare, contents: &Contents, name: &Path) -> Option<PathBuf> {
    let diff = args.diff.as_ref()?;
    Some(if args.has_folders() { diff.join(contents.diff_name(name)) } else { diff.clone() })
}

fn compare_pair(args: &args::Compare, judge: &Judge, name: &Path, diff: Option<PathBuf>) -> Case {
    let mut case = match args.has_folders() {
        true => judge.in_folders(name, &args.expected, &args.actual),
        false => judge.files(name, &args.expected, &args.actual),
    };
    if let Some(path) = diff
        && let Err(error) = case.save_diff(path)
    {
        (case.status, case.error) = (Status::Error, Some(error));
    }
    case
}
