//! `--watch`: draws again each picture whose files have changed.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::args::Render;
use super::console::{Console, Verbosity};
use super::exit::Exit;
use super::render::Record;
use crate::batch::overwrite::Guard;
use crate::batch::{Job, Naming, Setup, Sharing, Worker, render};
use crate::error::{Cause, Error, Result};
use crate::gl::Preference;
use crate::input::{self, Dependencies};
use crate::scene::Document;
use crate::stage::ReferenceFinder;

/// An editor's save is several steps, and a file newer than this could change again unseen.
const DEBOUNCE: Duration = Duration::from_millis(15);
/// Some file systems send no events.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

pub fn run(args: &Render) -> Result<Exit> {
    let is_stdio = |path: &PathBuf| path == Path::new("-");
    if args.scenes.iter().chain(&args.output).any(is_stdio) {
        return Err(Error::input("--watch needs files, not standard input or output"));
    }
    args.scene.overrides()?;
    let naming = Naming::new(args.output.as_deref())?;
    let setup = args.run.setup(Preference::Auto)?;
    let mut session = Session {
        args,
        worker: Worker::new(&setup, Sharing::among(1)),
        setup,
        naming,
        drawn: HashMap::new(),
        plan_inputs: Dependencies::default(),
        listed: Vec::new(),
    };
    let mut watcher = FileWatcher::new();
    Console::new(args.run.verbosity()).note("watching for changes; Ctrl-C ends it");
    loop {
        session.draw_what_changed()?;
        watcher.watch(session.folders());
        // What changed before its folder was watched sent no event.
        std::thread::sleep(DEBOUNCE);
        while session.is_current() {
            watcher.wait();
        }
    }
}

struct Session<'a> {
    args: &'a Render,
    setup: Setup,
    worker: Worker,
    naming: Naming,
    /// What each picture was last drawn from, by its scene and its file.
    drawn: HashMap<(String, Option<PathBuf>), Dependencies>,
    /// The scene files that the list of pictures came from.
    plan_inputs: Dependencies,
    listed: Vec<PathBuf>,
}

impl Session<'_> {
    fn scene_files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for path in &self.args.scenes {
            match path.is_dir() {
                true => files.extend(self.args.run.include(&self.args.scene).files_in(path)),
                false => files.push(path.clone()),
            }
        }
        files
    }

    fn draw_what_changed(&mut self) -> Result<()> {
        // A new one each time, so that an error that comes back is told again.
        let mut console = Console::new(self.args.run.verbosity());
        self.listed = self.scene_files();
        self.plan_inputs = Dependencies::default();
        for file in &self.listed {
            let _ = Document::load_tracking(file, &mut self.plan_inputs);
        }
        let mut earlier = std::mem::take(&mut self.drawn);
        let plan = self.args.plan(&self.naming, None, &self.setup).inspect_err(|error| console.error(error));
        let Ok(batch) = plan else { return Ok(()) };
        for job in &batch.jobs {
            let key = (job.source.label(), job.path().map(Path::to_owned));
            let inputs = match earlier.remove(&key).filter(Dependencies::is_current) {
                Some(unchanged) => unchanged,
                None => self.draw(job, &batch.guard, &mut console)?,
            };
            self.drawn.insert(key, inputs);
        }
        Ok(())
    }

    /// Fails only if no later picture could succeed.
    fn draw(&mut self, job: &Job, guard: &Guard, console: &mut Console) -> Result<Dependencies> {
        let started = Instant::now();
        // Before the picture, so that a change while it is drawn counts.
        let inputs = self.inputs(job);
        let result = render::run(&mut self.worker, job, self.args.options(&self.naming), guard);
        let record = Record::new(Some(job), result.as_ref());
        console.warnings(&record.warnings);
        match (result, &record.output) {
            (Err(error), _) if error.cause == Cause::NoDriver => return Err(error),
            (Err(error), _) => console.error(&error),
            (Ok(_), Some(file)) => console.note(format!("wrote {file} in {} ms", started.elapsed().as_millis())),
            (Ok(_), None) => {}
        }
        if self.args.run.json {
            console.result(serde_json::json!(record).to_string())?;
        }
        Ok(inputs)
    }

    fn inputs(&self, job: &Job) -> Dependencies {
        let mut finder = ReferenceFinder::new(&self.setup.assets);
        if let Ok(scene) = job.scene() {
            finder.add_scene(&scene);
        }
        let mut dependencies = finder.into_dependencies();
        if let Some(path) = job.source.path() {
            let _ = Document::load_tracking(path, &mut dependencies);
        }
        dependencies
    }

    fn all_dependencies(&self) -> impl Iterator<Item = &Dependencies> {
        self.drawn.values().chain([&self.plan_inputs])
    }

    fn is_current(&self) -> bool {
        self.all_dependencies().all(Dependencies::is_current) && self.scene_files() == self.listed
    }

    /// Folders, and not files, because an editor may save by renaming a new file over the old.
    fn folders(&self) -> BTreeSet<PathBuf> {
        let wanted: BTreeSet<PathBuf> =
            self.all_dependencies().flat_map(Dependencies::folders).chain(self.args.scenes.clone()).collect();
        wanted.iter().filter_map(|folder| nearest_existing(folder)).collect()
    }
}

/// The folder itself, or the closest one above it that exists.
fn nearest_existing(folder: &Path) -> Option<PathBuf> {
    let folder = std::path::absolute(Path::new(".").join(folder)).ok()?;
    folder.ancestors().find(|ancestor| ancestor.is_dir()).map(Path::to_owned)
}

/// Waits until a file may have changed. The system's events only make that sooner than polling would.
struct FileWatcher {
    watcher: Option<RecommendedWatcher>,
    events: Receiver<()>,
    /// Warns once about falling back to polling.
    console: Console,
}

impl FileWatcher {
    fn new() -> Self {
        let (sender, events) = mpsc::channel();
        let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            // Reading the files is an event too.
            if !event.is_ok_and(|event| event.kind.is_access()) {
                let _ = sender.send(());
            }
        });
        let mut changes = Self { watcher: None, events, console: Console::new(Verbosity::Normal) };
        match watcher {
            Ok(watcher) => changes.watcher = Some(watcher),
            Err(error) => changes.warn(&error),
        }
        changes
    }

    fn watch(&mut self, folders: BTreeSet<PathBuf>) {
        for folder in folders {
            let Some(watcher) = &mut self.watcher else { return };
            // One that cannot be watched is still polled. One that has just gone is no fault.
            if let Err(error) = watcher.watch(&folder, RecursiveMode::NonRecursive)
                && folder.is_dir()
            {
                self.warn(&error);
            }
        }
    }

    fn warn(&mut self, error: &notify::Error) {
        let cause = match &error.kind {
            notify::ErrorKind::Io(error) => input::cause(error),
            notify::ErrorKind::MaxFilesWatch => "the limit on watches is reached".into(),
            _ => error.to_string(),
        };
        self.console.warnings(&[format!("the system cannot report changes to files ({cause}); polling once a second")]);
    }

    fn wait(&self) {
        if self.events.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Disconnected) {
            std::thread::sleep(POLL_INTERVAL);
        }
        std::thread::sleep(DEBOUNCE);
        self.events.try_iter().for_each(drop);
    }
}
