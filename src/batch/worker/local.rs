//! Draws in this process.

use super::settings::{Report, Setup};
use super::warm_up;
use crate::error::Result;
use crate::input::Dependencies;
use crate::picture::Sink;
use crate::render::{PixelType, Renderer};
use crate::scene::Scene;
use crate::timings::Timings;
use crate::{gl, parallel};

pub struct LocalRenderer {
    setup: Setup,
    /// Opened for the first picture.
    renderer: Option<Renderer>,
}

impl LocalRenderer {
    pub fn new(setup: &Setup) -> Self {
        Self { setup: setup.clone(), renderer: None }
    }

    /// The first time, the scene's files load while the driver starts.
    pub fn draw(&mut self, scene: &Scene, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<Report> {
        let Setup { settings, assets, .. } = &self.setup;
        let mut timings = Timings::new(settings.timings);
        let mut dependencies = Dependencies::default();
        let (renderer, stage) = match &mut self.renderer {
            Some(renderer) => (renderer, assets.stage(scene, &mut dependencies)?),
            unopened => {
                gl::limit_driver_to(settings.sharing.cores());
                let open = || {
                    let opened = Renderer::open(settings.context, assets.clone(), settings.tile_size);
                    timings.lap("open GL");
                    opened
                };
                let (opened, stage) = parallel::beside(open, || assets.stage(scene, &mut dependencies));
                let opened = opened.map(|opened| unopened.insert(opened));
                // Bad input is the more useful complaint.
                let stage = stage?;
                (opened?, stage)
            }
        };
        timings.lap("load");
        *renderer.timings() = timings;
        let draw = |renderer: &mut Renderer| renderer.draw(&stage, pixel_type, sink);
        let warnings = warm_up::beside(renderer, settings, &stage, pixel_type, draw)?;
        Ok(Report {
            warnings: dependencies.warnings.into_iter().chain(warnings).collect(),
            timings: std::mem::take(renderer.timings()),
            gpu: (!renderer.driver().is_software).then(|| renderer.driver().renderer.clone()),
            camera: stage.camera(),
            parts: stage.parts,
        })
    }
}

impl Drop for LocalRenderer {
    fn drop(&mut self) {
        // It lasts until its process is about to end, and taking the context apart first only adds time.
        std::mem::forget(self.renderer.take());
    }
}
