//! One thread's renderer, opened when it is first needed.

use std::sync::Arc;

use crate::gl::Preference;
use crate::stage::{Assets, Stage};
use crate::timings::Timings;
use crate::{Renderer, Result, Scene};

/// What all the workers of a run share.
#[derive(Clone)]
pub struct Setup {
    pub assets: Arc<Assets>,
    pub preference: Preference,
    pub tile_size: u32,
    pub timings: bool,
}

pub struct Worker {
    setup: Setup,
    renderer: Option<Renderer>,
}

impl Worker {
    pub fn new(setup: &Setup) -> Self {
        Self { setup: setup.clone(), renderer: None }
    }

    /// Loads what a scene needs. The first time, that happens while the driver starts.
    pub fn prepare(&mut self, scene: &Scene) -> Result<(&mut Renderer, Stage)> {
        let (Setup { assets, preference, tile_size, timings }, renderer) = (&self.setup, &mut self.renderer);
        let mut timings = Timings::new(*timings);
        let (renderer, stage) = match renderer {
            Some(renderer) => (renderer, assets.stage(scene)?),
            None => std::thread::scope(|scope| {
                let stage = scope.spawn(|| assets.stage(scene));
                let opened =
                    Renderer::open(*preference, assets.clone(), *tile_size).map(|opened| renderer.insert(opened));
                timings.lap("open GL");
                // Bad input is the more useful complaint.
                let stage = stage.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                Result::<_>::Ok((opened?, stage))
            })?,
        };
        timings.lap("load");
        renderer.timings = timings;
        renderer.take_warnings();
        Ok((renderer, stage))
    }

    pub fn has_renderer(&self) -> bool {
        self.renderer.is_some()
    }
}
