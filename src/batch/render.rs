//! Draws one job and writes its file.

use std::path::Path;

use super::overwrite::Guard;
use super::worker::Report;
use super::{Job, Worker};
use crate::error::Result;
use crate::output::animation::Animation;
use crate::output::sheet::{Cell, Grid};
use crate::output::{Compression, Destination, FileKind, Writer, exr, png, thumbnail};
use crate::picture::{Metadata, Picture, Shape, Sink};
use crate::render::PixelType;
use crate::scene::{Pass, Scene};

#[derive(Clone, Copy)]
pub struct OutputOptions {
    pub kind: FileKind,
    pub compression: Compression,
    pub metadata: bool,
    pub skip_existing: bool,
    pub sheet: Option<Grid>,
}

impl OutputOptions {
    fn metadata(self, metadata: Metadata) -> Metadata {
        if self.metadata { metadata } else { Metadata::default() }
    }
}

pub struct Done {
    pub skipped: bool,
    pub size: [u32; 2],
    pub report: Report,
    pub cell: Option<Cell>,
}

pub fn run(worker: &mut Worker, job: &Job, options: OutputOptions, guard: &Guard) -> Result<Done> {
    let scene = job.scene()?;
    let existing = job.destination.as_ref().and_then(Destination::path).and_then(|path| path.metadata().ok());
    let is_there = existing.is_some_and(|file| file.is_file() && file.len() > 0);
    let skipped = options.skip_existing && is_there && !is_outdated_view(job, &scene);
    match &job.destination {
        Some(destination) if skipped => guard.allow_skipping(destination)?,
        Some(destination) => guard.allow(destination)?,
        None => {}
    }
    let mut done = Done { skipped, size: scene.tables.image.size.0, report: Report::default(), cell: None };
    let mut drawn = None;
    if let Some(grid) = options.sheet {
        let (picture, report) = worker.picture(&scene, PixelType::Integers)?;
        done.cell = Some(grid.cell(&picture, caption(job)));
        done.report = report;
        drawn = Some(picture);
    }
    let Some(destination) = job.destination.as_ref().filter(|_| !skipped) else { return Ok(done) };
    match (options.kind, drawn) {
        (FileKind::Apng | FileKind::Gif, _) => done.report = animate(worker, &scene, destination, options)?,
        (FileKind::Exr, _) => {
            let (picture, report) = worker.picture(&scene, PixelType::Floats)?;
            let has_z = scene.tables.image.pass == Pass::Depth;
            exr::save(&Picture { metadata: options.metadata(picture.metadata), ..picture }, has_z, destination)?;
            done.report = report;
        }
        (kind @ (FileKind::Jpeg | FileKind::WebP), _) => {
            let (picture, report) = worker.picture(&scene, PixelType::Integers)?;
            let save = if kind == FileKind::Jpeg { thumbnail::save_jpeg } else { thumbnail::save_webp };
            save(&picture, destination)?;
            done.report = report;
        }
        (FileKind::Png, Some(picture)) => {
            png::save(
                &Picture { metadata: options.metadata(picture.metadata), ..picture },
                destination,
                options.compression,
            )?;
        }
        (FileKind::Png, None) => {
            let mut file = PngFile { destination, options, encoder: None };
            done.report = worker.draw(&scene, PixelType::Integers, &mut file)?;
            file.commit()?;
        }
    }
    done.report.timings.lap("write");
    Ok(done)
}

/// Such a picture must not be kept, because `transforms.json` would be wrong about it.
fn is_outdated_view(job: &Job, scene: &Scene) -> bool {
    let Some(path) = job.path().filter(|_| job.view.is_some()) else { return false };
    let modified = |file: &Path| file.metadata().and_then(|file| file.modified()).ok();
    scene.named_files().iter().any(|file| modified(file) > modified(path))
        || Metadata::from_png_file(path).scene.is_some_and(|stored| stored != scene.to_portable_toml())
}

/// Encodes rows as they come, so that a picture of any size needs little memory.
struct PngFile<'a> {
    destination: &'a Destination,
    options: OutputOptions,
    encoder: Option<png::Encoder<Writer>>,
}

impl Sink for PngFile<'_> {
    fn begin(&mut self, shape: Shape, metadata: Metadata) -> Result<()> {
        let encoder = png::Encoder::new(
            Writer::new(self.destination),
            shape,
            &self.options.metadata(metadata),
            self.options.compression,
        );
        self.encoder = Some(encoder.map_err(|cause| self.destination.failed(cause))?);
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        Ok(self
            .encoder
            .iter_mut()
            .try_for_each(|encoder| encoder.row(row))
            .map_err(|cause| self.destination.failed(cause))?)
    }
}

impl PngFile<'_> {
    fn commit(self) -> Result<()> {
        let committed = self.encoder.into_iter().try_for_each(|encoder| encoder.finish()?.commit());
        Ok(committed.map_err(|cause| self.destination.failed(cause))?)
    }
}

fn animate(worker: &mut Worker, scene: &Scene, destination: &Destination, options: OutputOptions) -> Result<Report> {
    let (frames, fps) = (scene.frame_count(), scene.tables.animation.as_ref().map_or(1.0, |animation| animation.fps.0));
    let animation =
        Animation { kind: options.kind, frames: frames.unwrap_or(1), fps, compression: options.compression };
    // Only the first frame's metadata is written, and it holds the whole animation's scene.
    let (mut total, mut whole) = (Report::default(), Some(scene.to_portable_toml()));
    animation.save(destination, |frame| {
        let (picture, report) = worker.picture(&scene.clone().at_frame(frames.map(|_| frame)), PixelType::Integers)?;
        total.absorb(report);
        Ok(Picture { metadata: options.metadata(Metadata { scene: whole.take(), ..picture.metadata }), ..picture })
    })?;
    Ok(total)
}

/// The scene's name, unless it is the default one and something else tells the pictures apart.
fn caption(job: &Job) -> Vec<String> {
    let mut lines = Vec::new();
    for (key, value) in job.labels() {
        lines.push(match key.rsplit('.').next() {
            Some("style") | None => value,
            Some(last) => format!("{last} = {value}"),
        });
    }
    lines.extend(job.view_name().map(|view| format!("view {view}")));
    lines.extend(job.frame.map(|(frame, _)| format!("frame {frame}")));
    if lines.is_empty() || matches!(job.source.input, super::Input::Path(_)) {
        lines.insert(0, job.source.name.display().to_string());
    }
    lines
}
