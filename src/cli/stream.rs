//! `--stream`: a JSON job on each line of standard input, and a JSON result for each on standard output.

use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::args::Render;
use super::console::Console;
use super::exit::Exit;
use super::render::Record;
use super::scene_options;
use crate::batch::overwrite::{Guard, Inputs};
use crate::batch::{Frames, Input, Naming, Plan, Setup, Sharing, Worker, render};
use crate::error::{Error, Result};
use crate::gl::Preference;
use crate::scene::Override;
use crate::timings::Timings;
use crate::{input, limits};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StreamJob {
    /// A file; without it or `toml`, the default scene.
    scene: Option<PathBuf>,
    toml: Option<String>,
    #[serde(alias = "set")]
    overrides: Option<Overrides>,
    output: PathBuf,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`overrides` must be an object of keys and values, or a list of \"KEY=VALUE\"")]
enum Overrides {
    Values(Map<String, Value>),
    Assignments(Vec<String>),
}

/// The record is that of the first picture to fail, or else of the first.
#[derive(Serialize)]
struct Answer {
    id: Value,
    #[serde(flatten)]
    record: Record,
    outputs: Vec<String>,
}

struct Server<'a> {
    args: &'a Render,
    overrides: Vec<Override>,
    setup: Setup,
    worker: Worker,
    timings: Timings,
    exit: Exit,
}

pub fn run(args: &Render) -> Result<Exit> {
    let setup = args.run.setup(Preference::Auto)?;
    let worker = Worker::new(&setup, Sharing::among(1));
    let mut server = Server {
        args,
        overrides: args.scene.overrides()?,
        setup,
        worker,
        timings: Timings::default(),
        exit: Exit::Done,
    };
    let mut console = Console::new(args.run.verbosity());
    while let Some(line) =
        next_line(&mut io::stdin().lock()).map_err(|e| Error::input(format!("<stdin>: {}", input::cause(&e))))?
    {
        if line.trim_ascii().is_empty() {
            continue;
        }
        let answer = server.answer(&line);
        console.result(serde_json::json!(answer).to_string())?;
        if args.run.fail_fast && !answer.record.ok {
            break;
        }
    }
    console.finish(&server.timings);
    Ok(server.exit)
}

/// A line that is too long is cut short, and so fails as JSON; the rest of it is passed over.
fn next_line(stdin: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    if stdin.take(limits::TEXT_BYTES).read_until(b'\n', &mut line)? as u64 == limits::TEXT_BYTES
        && !line.ends_with(b"\n")
    {
        stdin.skip_until(b'\n')?;
    }
    Ok((!line.is_empty()).then_some(line))
}

impl Server<'_> {
    fn answer(&mut self, line: &[u8]) -> Answer {
        let invalid = |error: serde_json::Error| Error::input(format!("not a valid job: {error}"));
        let mut fields = serde_json::from_str::<Map<String, Value>>(&input::decode(line));
        let id = fields.as_mut().ok().and_then(|fields| fields.remove("id")).unwrap_or_default();
        let request = fields.and_then(|fields| StreamJob::deserialize(Value::Object(fields))).map_err(invalid);
        let mut records = match request.and_then(|request| self.serve(request)) {
            Ok(records) => records,
            Err(error) => {
                self.exit = self.exit.max((&error).into());
                vec![Record::new(None, Err(&error))]
            }
        };
        let outputs = records.iter().filter(|record| record.ok).filter_map(|record| record.output.clone()).collect();
        Answer { id, record: records.swap_remove(records.iter().position(|record| !record.ok).unwrap_or(0)), outputs }
    }

    /// Gives at least one record.
    fn serve(&mut self, request: StreamJob) -> Result<Vec<Record>> {
        let is_dash = |path: &PathBuf| path.as_os_str() == "-";
        if is_dash(&request.output)
            || request.scene.as_ref().is_some_and(is_dash)
            || request.output.as_os_str().is_empty()
        {
            return Err(Error::input(
                "a job's `scene` and `output` must be files, because --stream uses standard input and output",
            ));
        }
        let input = match (request.scene, request.toml) {
            (Some(_), Some(_)) => return Err(Error::input("a job has a `scene` or `toml`, not both")),
            (Some(path), None) => Input::Path(path),
            (None, text) => text.map_or(Input::Default, Input::Text),
        };
        let own: Result<Vec<Override>> = match request.overrides {
            None => Ok(Vec::new()),
            Some(Overrides::Values(values)) => {
                values.iter().map(|(key, value)| Ok(Override::json("overrides", key, value)?)).collect()
            }
            Some(Overrides::Assignments(pairs)) => {
                pairs.iter().map(|pair| scene_options::assignment("overrides", pair)).collect()
            }
        };
        let naming = Naming::new(Some(&request.output))?;
        let mut plan = Plan::new(
            vec![input],
            &self.args.run.include(&self.args.scene),
            &[self.overrides.clone(), own?].concat(),
            Frames::for_file(naming.kind()),
        )?;
        plan.name(|_| &naming)?;
        // Each line is a run of its own, so one job can draw again what another has used as a texture.
        let guard = Guard::new(Inputs::of_jobs(&plan.jobs, &self.setup));
        let mut records = Vec::new();
        for job in &plan.jobs {
            let result = render::run(&mut self.worker, job, self.args.options(&naming), &guard);
            match &result {
                Ok(done) => self.timings.absorb(&done.report.timings),
                Err(error) => self.exit = self.exit.max(error.into()),
            }
            records.push(Record::new(Some(job), result.as_ref()));
        }
        Ok(records)
    }
}
