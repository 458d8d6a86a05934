//! The render command.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::time::Instant;

use serde::Serialize;

use super::Exit;
use super::args::Render;
use super::console::Console;
use crate::batch::render::{self, Done, Options};
use crate::batch::{Input, Job, Naming, Plan, Worker};
use crate::gl::Preference;
use crate::output::sheet::Grid;
use crate::output::{Destination, FileKind, png};
use crate::timings::Timings;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Ok,
    Skipped,
    Error,
}

/// What `--json` and `--stream` say of one picture.
#[derive(Serialize)]
pub struct Record {
    pub ok: bool,
    pub status: Status,
    scene: Option<String>,
    pub output: Option<String>,
    frame: Option<u32>,
    sweep: BTreeMap<String, String>,
    width: Option<u32>,
    height: Option<u32>,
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
            status: result.map_or(Status::Error, |done| if done.skipped { Status::Skipped } else { Status::Ok }),
            scene: job.map(|job| job.source.label()),
            output: job.and_then(|job| job.destination.as_ref()).map(Destination::to_string),
            frame: job.and_then(|job| job.frame).map(|(frame, _)| frame),
            sweep: job.iter().flat_map(|job| job.labels()).collect(),
            width: size.map(|size| size[0]),
            height: size.map(|size| size[1]),
            warnings: result.map_or(Vec::new(), |done| done.report.warnings.clone()),
            error: result.err().map(Error::to_string),
            exit: result.err().map_or(0, |error| Exit::from(error) as u8),
        }
    }
}

impl Render {
    pub fn options(&self, naming: &Naming) -> Options {
        let (compression, skip_existing) = (self.compression, self.skip_existing);
        Options { kind: naming.kind(), compression, metadata: !self.no_metadata, skip_existing, sheet: None }
    }

    /// The jobs of this shard, and the sheet's grid if one is wanted.
    fn plan(&self, naming: &Naming, sheet: Option<&Destination>) -> Result<(Vec<Job>, Option<Grid>)> {
        let mut inputs: Vec<Input> = self.scenes.iter().map(|path| Input::from_argument(path)).collect();
        inputs.extend(inputs.is_empty().then_some(Input::Default));
        let mut plan = Plan::new(inputs, &self.scene.overrides()?, naming.kind().is_animated())?;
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
        if let Some(sheet) = sheet {
            plan.check_not_an_input(sheet)?;
            if sheet.path().is_some_and(|path| FileKind::of(path) != Some(FileKind::Png))
                || destinations.any(|to| to == sheet)
            {
                return Err(Error::input(format!(
                    "--sheet {sheet}: it must be a .png, with a name that no picture has"
                )));
            }
        }
        let columns = plan.row_length();
        let jobs = self.run.shard().select(plan.jobs);
        let grid = sheet.map(|_| Grid::new(jobs.len(), columns)).transpose()?;
        Ok((jobs, grid))
    }
}

pub fn run(args: &Render) -> Result<Exit> {
    let (started, mut timings) = (Instant::now(), Timings::new(args.run.timings));
    let (naming, sheet) = (Naming::new(args.output.as_deref())?, args.sheet.as_deref().map(Destination::new));
    let (jobs, grid) = args.plan(&naming, sheet.as_ref())?;
    let options = Options { sheet: grid, ..args.options(&naming) };
    let setup = args.run.setup(Preference::Auto)?;
    timings.lap("plan");

    let mut console = Console::new(args.run.quiet);
    console.expect(jobs.len());
    let (mut exit, mut counts, mut cells, mut unheard) = (Exit::Done, [0; 3], Vec::new(), None);
    let work = |worker: &mut Worker, job: &Job| {
        let result = render::run(worker, job, options);
        args.run.after(result.is_err(), result.as_ref().err().cloned(), result)
    };
    let mut clash = Ok(());
    args.run.spread(&setup, &jobs, work, |job, result| {
        let record = Record::new(Some(job), result.as_ref());
        counts[record.status as usize] += 1;
        console.warnings(&record.warnings);
        let verb = if record.status == Status::Skipped { "kept" } else { "wrote" };
        let written = job.destination.as_ref().and_then(Destination::path).filter(|_| record.ok && !args.run.json);
        console.advance(written.map(|path| format!("{verb} {}", path.display())));
        match &result {
            Ok(done) => {
                timings.absorb(&done.report.timings);
                clash = clash.clone().and_then(|()| sheet.iter().try_for_each(|sheet| done.report.check_output(sheet)));
            }
            Err(error) => {
                console.error(error);
                exit = exit.max(error.into());
            }
        }
        cells.extend(grid.map(|_| result.ok().and_then(|done| done.cell)));
        unheard = args.run.json.then(|| console.result(serde_json::json!(record).to_string()).err()).flatten();
        if unheard.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    console.finish(&timings);
    if let Some(error) = unheard {
        console.error(&error);
        return Ok(exit.max((&error).into()));
    }

    clash?;
    if let Some((grid, sheet)) = grid.zip(sheet).filter(|_| cells.iter().any(Option::is_some)) {
        png::save(&grid.compose(&cells), &sheet, args.compression)?;
        console.note(format!("wrote {sheet}"));
    }
    if jobs.len() != 1 {
        let [drawn, skipped, failed] = counts;
        let left = jobs.len() - drawn - skipped - failed;
        let others = [(skipped, "skipped"), (failed, "failed"), (left, "not started")];
        let others: String =
            others.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!(", {count} {word}")).collect();
        console.note(format!("{drawn} rendered{others} in {:.1} s", started.elapsed().as_secs_f64()));
    }
    Ok(exit)
}
