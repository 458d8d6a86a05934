//! Draws one job and writes its file.

use super::{Job, Worker};
use crate::output::animation::Animation;
use crate::output::sheet::{Cell, Grid};
use crate::output::{Compression, Destination, FileKind, Writer, exr, png};
use crate::picture::Notes;
use crate::render::{self, Numbers};
use crate::stage::Stage;
use crate::timings::Timings;
use crate::{Picture, Renderer, Result, Scene};

#[derive(Clone, Copy)]
pub struct Options {
    pub kind: FileKind,
    pub compression: Compression,
    pub metadata: bool,
    pub skip_existing: bool,
    pub sheet: Option<Grid>,
}

#[derive(Default)]
pub struct Done {
    pub skipped: bool,
    pub size: [u32; 2],
    pub warnings: Vec<String>,
    pub timings: Timings,
    pub cell: Option<Cell>,
}

impl Done {
    fn absorb(&mut self, renderer: &mut Renderer, stage: &Stage) {
        renderer.timings.lap("write");
        self.timings.absorb(&renderer.timings);
        for warning in stage.inputs.warnings.iter().cloned().chain(renderer.take_warnings()) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}

pub fn run(worker: &mut Worker, job: &Job, options: Options) -> Result<Done> {
    let scene = job.scene()?;
    let exists = job.destination.as_ref().and_then(Destination::path).and_then(|path| path.metadata().ok());
    let skipped = options.skip_existing && exists.is_some_and(|file| file.is_file() && file.len() > 0);
    let mut done = Done { skipped, size: scene.tables.image.size.0, ..Done::default() };
    if let Some(destination) = job.destination.as_ref().filter(|_| options.kind.is_animated() && !skipped) {
        animate(worker, &scene, destination, options, &mut done)?;
    }
    let still = job.destination.as_ref().filter(|_| !options.kind.is_animated() && !skipped);
    if still.is_none() && options.sheet.is_none() {
        return Ok(done);
    }

    let (renderer, stage) = worker.prepare(&scene)?;
    let picture = options.sheet.map(|_| renderer.picture(&stage, Numbers::Integers)).transpose()?;
    done.cell = options.sheet.zip(picture.as_ref()).map(|(grid, picture)| grid.cell(picture, caption(job)));
    if let Some(destination) = still {
        destination.check_not_among(stage.inputs.files.keys().map(AsRef::as_ref))?;
        let notes = if options.metadata { renderer.notes(&stage) } else { Notes::default() };
        match (options.kind, picture) {
            (FileKind::Exr, _) => {
                exr::save(&Picture { notes, ..renderer.picture(&stage, Numbers::Floats)? }, destination)?
            }
            (_, Some(picture)) => png::save(&Picture { notes, ..picture }, destination, options.compression)?,
            (_, None) => {
                let (mut writer, failed) = (Writer::create(destination)?, |cause| destination.failed(cause));
                let shape = render::shape(&stage, Numbers::Integers);
                let mut encoder = png::Encoder::new(&mut writer, shape, &notes, options.compression).map_err(failed)?;
                renderer.stream(&stage, Numbers::Integers, &mut encoder)?;
                encoder.finish().map_err(failed)?;
                writer.commit()?;
            }
        }
    }
    done.absorb(renderer, &stage);
    Ok(done)
}

fn animate(
    worker: &mut Worker,
    scene: &Scene,
    destination: &Destination,
    options: Options,
    done: &mut Done,
) -> Result<()> {
    let (frames, fps) = (scene.frame_count(), scene.tables.animation.as_ref().map_or(1.0, |animation| animation.fps.0));
    let animation =
        Animation { kind: options.kind, frames: frames.unwrap_or(1), fps, compression: options.compression };
    animation.save(destination, |frame| {
        let (renderer, stage) = worker.prepare(&scene.clone().at_frame(frames.map(|_| frame)))?;
        destination.check_not_among(stage.inputs.files.keys().map(AsRef::as_ref))?;
        let picture = renderer.picture(&stage, Numbers::Integers)?;
        done.absorb(renderer, &stage);
        let whole = || Notes { scene: Some(scene.to_portable_toml()), ..picture.notes.clone() };
        Ok(Picture { notes: if options.metadata && frame == 0 { whole() } else { Notes::default() }, ..picture })
    })
}

/// The scene's name, unless it is the default one and something else tells the pictures apart.
fn caption(job: &Job) -> Vec<String> {
    let label = |(key, value): (String, String)| match key.rsplit('.').next() {
        Some("style") | None => value,
        Some(last) => format!("{last} = {value}"),
    };
    let mut lines: Vec<String> = job.labels().into_iter().map(label).collect();
    lines.extend(job.frame.map(|(frame, _)| format!("frame {frame}")));
    if lines.is_empty() || matches!(job.source.input, super::Input::Path(_)) {
        lines.insert(0, job.source.name.display().to_string());
    }
    lines
}
