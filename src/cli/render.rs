//! The render command.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::time::Instant;

use serde::Serialize;

use super::args::Render;
use super::console::Console;
use super::exit::Exit;
use crate::batch::overwrite::{Guard, Inputs};
use crate::batch::render::{self, Done, OutputOptions};
use crate::batch::{DataSets, Frames, Input, Job, Naming, Plan, Setup, Sharing, Views, Worker, pool};
use crate::error::{Cause, Error, Result};
use crate::gl::Preference;
use crate::output::sheet::{Cell, Grid};
use crate::output::{Destination, FileKind, png};
use crate::picture::{Camera, Part};
use crate::timings::Timings;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Ok,
    Skipped,
    Error,
}

/// What `--json` and `--stream` say of one picture.
#[derive(Serialize)]
pub struct Record {
    pub ok: bool,
    pub status: Outcome,
    scene: Option<String>,
    pub output: Option<String>,
    frame: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    view: Option<String>,
    sweep: BTreeMap<String, String>,
    width: Option<u32>,
    height: Option<u32>,
    camera: Option<Camera>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parts: Vec<Part>,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    exit: u8,
}

impl Record {
    pub fn new(job: Option<&Job>, result: Result<&Done, &Error>) -> Self {
        let size = result.ok().map(|done| done.size);
        Self {
            ok: result.is_ok(),
            status: result.map_or(Outcome::Error, |done| if done.skipped { Outcome::Skipped } else { Outcome::Ok }),
            scene: job.map(|job| job.source.label()),
            output: job.and_then(|job| job.destination.as_ref()).map(Destination::to_string),
            frame: job.and_then(|job| job.frame).map(|(frame, _)| frame),
            view: job.and_then(Job::view_name),
            sweep: job.iter().flat_map(|job| job.labels()).collect(),
            width: size.map(|size| size[0]),
            height: size.map(|size| size[1]),
            camera: result.ok().and_then(|done| done.report.camera),
            parts: result.map_or(Vec::new(), |done| done.report.parts.clone()),
            warnings: result.map_or(Vec::new(), |done| done.report.warnings.clone()),
            error: result.err().map(Error::to_string),
            exit: result.err().map_or(0, |error| Exit::from(error) as u8),
        }
    }
}

/// What one run of the command draws.
pub struct Batch {
    /// Those of this shard.
    pub jobs: Vec<Job>,
    /// Of the sheet, if one is wanted.
    grid: Option<Grid>,
    pub guard: Guard,
    data_sets: DataSets,
}

impl Render {
    pub fn options(&self, naming: &Naming) -> OutputOptions {
        let (compression, skip_existing) = (self.compression, self.skip_existing);
        OutputOptions { kind: naming.kind(), compression, metadata: !self.no_metadata, skip_existing, sheet: None }
    }

    fn views(&self) -> Result<Views> {
        let views = match &self.cameras {
            Some(file) => Views::read(file, self.scene.size.is_some())?,
            None => Views::spread(self.views.unwrap_or(0))?,
        };
        Console::new(self.run.verbosity()).warnings(&views.warnings);
        Ok(views)
    }

    pub fn plan(&self, naming: &Naming, sheet: Option<&Destination>, setup: &Setup) -> Result<Batch> {
        let mut inputs: Vec<Input> = self.scenes.iter().map(|path| Input::from_argument(path)).collect();
        if inputs.is_empty() && !self.run.include.is_empty() {
            return Err(Error::input("--include needs a folder to search; give `.` for the current one"));
        }
        if inputs.is_empty() {
            inputs.push(Input::Default);
        }
        let mut plan = Plan::new(
            inputs,
            &self.run.include(&self.scene),
            &self.scene.overrides()?,
            Frames::for_file(naming.kind()),
        )?;
        let views = self.views()?;
        plan.add_views(&views)?;
        if sheet.is_none() || self.output.is_some() {
            plan.name(|_| naming)?;
        }
        let mut destinations = plan.jobs.iter().filter_map(|job| job.destination.as_ref());
        if destinations.clone().chain(sheet).any(|to| *to == Destination::Stdout)
            && (self.run.json || std::io::stdout().is_terminal())
        {
            return Err(Error::input(
                "a picture cannot share standard output with --json or a terminal; redirect it, or name a file",
            ));
        }
        let guard = Guard::new(Inputs::of_jobs(&plan.jobs, setup));
        if let Some(sheet) = sheet {
            guard.allow(sheet)?;
            if sheet.path().is_some_and(|path| FileKind::of(path) != Some(FileKind::Png))
                || destinations.any(|to| to == sheet)
            {
                return Err(Error::input(format!(
                    "--sheet {sheet}: it must be a .png, and not the name of one of the pictures"
                )));
            }
        }
        let data_sets = DataSets::new(&plan.jobs, &views, naming)?;
        Console::new(self.run.verbosity()).warnings(&data_sets.warnings);
        let columns = plan.row_length();
        let jobs = self.run.shard().select(plan.jobs);
        let grid = sheet.map(|_| Grid::new(jobs.len(), columns)).transpose()?;
        Ok(Batch { jobs, grid, guard, data_sets })
    }
}

/// Prints each picture's result as it arrives, and keeps what the end of the run needs.
struct Progress<'a> {
    args: &'a Render,
    sheet: Option<&'a Destination>,
    console: Console,
    timings: Timings,
    exit: Exit,
    counts: BTreeMap<Outcome, usize>,
    cells: Vec<Option<Cell>>,
    /// Standard output could not be written, which ends the run.
    json_failure: Option<Error>,
    /// Whatever read the pictures from standard output has closed it.
    has_lost_reader: bool,
}

impl Progress<'_> {
    fn add(&mut self, job: &Job, result: Result<Done>) -> ControlFlow<()> {
        self.has_lost_reader |= result.as_ref().is_err_and(|error| error.cause == Cause::ClosedPipe);
        let record = Record::new(Some(job), result.as_ref());
        *self.counts.entry(record.status).or_default() += 1;
        self.console.warnings(&record.warnings);
        let verb = if record.status == Outcome::Skipped { "kept" } else { "wrote" };
        let prints_file_name = record.ok && !self.args.run.json;
        self.console.advance(job.path().filter(|_| prints_file_name).map(|path| format!("{verb} {}", path.display())));
        match &result {
            Ok(done) => self.timings.absorb(&done.report.timings),
            Err(error) => {
                self.console.error(error);
                self.exit = self.exit.max(error.into());
            }
        }
        if self.sheet.is_some() {
            self.cells.push(result.ok().and_then(|done| done.cell));
        }
        if self.args.run.json
            && let Err(error) = self.console.result(serde_json::json!(record).to_string())
        {
            self.json_failure = Some(error);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    /// Such as "7 rendered, 1 failed".
    fn summary(&self, jobs: usize) -> String {
        let count = |outcome| self.counts.get(&outcome).copied().unwrap_or(0);
        let left = jobs - self.counts.values().sum::<usize>();
        let mut text = format!("{} rendered", count(Outcome::Ok));
        for (count, word) in
            [(count(Outcome::Skipped), "skipped"), (count(Outcome::Error), "failed"), (left, "not started")]
        {
            if count > 0 {
                text += &format!(", {count} {word}");
            }
        }
        text
    }
}

impl Batch {
    fn run_job(&self, worker: &mut Worker, job: &Job, options: OutputOptions, setup: &Setup) -> Result<Done> {
        let mut done = render::run(worker, job, options, &self.guard)?;
        if job.view.is_some() && done.report.camera.is_none() {
            done.report.camera = Some(setup.assets.placement(&job.scene()?)?.camera);
        }
        self.data_sets.write_once(job, &setup.assets)?;
        Ok(done)
    }
}

pub fn run(args: &Render) -> Result<Exit> {
    let started = Instant::now();
    let mut timings = Timings::new(args.run.timings);
    let naming = Naming::new(args.output.as_deref())?;
    let sheet = args.sheet.as_deref().map(Destination::new);
    let setup = args.run.setup(Preference::Auto)?;
    let batch = args.plan(&naming, sheet.as_ref(), &setup)?;
    let (jobs, grid) = (&batch.jobs, batch.grid);
    let options = OutputOptions { sheet: grid, ..args.options(&naming) };
    timings.lap("plan");

    let mut progress = Progress {
        args,
        sheet: sheet.as_ref(),
        console: Console::new(args.run.verbosity()),
        timings,
        exit: Exit::Done,
        counts: BTreeMap::new(),
        cells: Vec::new(),
        json_failure: None,
        has_lost_reader: false,
    };
    progress.console.start_progress(jobs.len());
    let work = |worker: &mut Worker, job: &Job| match batch.run_job(worker, job, options, &setup) {
        Err(error) if args.run.stops_after_failure(Some(&error)) => ControlFlow::Break(Err(error)),
        result => ControlFlow::Continue(result),
    };
    let report = |job: &Job, result| progress.add(job, result);
    if naming.is_stdout() {
        // One worker keeps the frames in order.
        pool::run(jobs, 1, || Worker::new(&setup, Sharing::among(1)), work, report);
    } else {
        args.run.run_jobs(&setup, jobs, work, report);
    }
    progress.console.finish(&progress.timings);
    if let Some(error) = &progress.json_failure {
        progress.console.error(error);
        return Ok(progress.exit.max(error.into()));
    }

    if let (Some(grid), Some(sheet)) = (grid, &sheet)
        && progress.cells.iter().any(Option::is_some)
    {
        png::save(&grid.compose(&progress.cells), sheet, args.compression)?;
        progress.console.note(format!("wrote {sheet}"));
    }
    if jobs.len() != 1 && !progress.has_lost_reader {
        progress.console.note(format!("{} in {:.1} s", progress.summary(jobs.len()), started.elapsed().as_secs_f64()));
    }
    Ok(progress.exit)
}
