//! Shader cache warm-up: a second process compiles a picture's last shaders while this one compiles the first.
//!
//! It is a process and not a thread, because the contexts of one process share the driver's state and its heap. It
//! only fills Mesa's cache: if it cannot start, fails or comes late, the picture just takes longer.

use std::io;
use std::process::{Child, Stdio};
use std::sync::mpsc;

use super::child::{self, Inbox};
use super::protocol::{self, Request};
use super::settings::{Settings, Setup, Sharing};
use crate::error::{Error, Result};
use crate::input::Dependencies;
use crate::render::{PixelType, Renderer};
use crate::stage::Stage;
use crate::{gl, parallel};

/// The internal command that runs [`serve`].
pub const COMMAND: &str = "internal-warm-up";
/// It loads the scene for itself. With more than this, it would take much memory and come too late.
const MOST_TRIANGLES: usize = 300_000;

struct WarmUpProcess(Child);

impl WarmUpProcess {
    fn start(settings: &Settings, request: &Request) -> io::Result<Self> {
        let mut command = child::command(COMMAND)?;
        let mut process = Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?);
        protocol::send(process.0.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?, &(settings, request))?;
        Ok(process)
    }
}

impl Drop for WarmUpProcess {
    fn drop(&mut self) {
        // Mesa renames each entry into place once it is whole, so its cache survives this.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs `draw`. The warm-up starts only once that has found a program missing from the cache, and ends with it.
pub(super) fn beside<T>(
    renderer: &mut Renderer,
    settings: &Settings,
    stage: &Stage,
    pixel_type: PixelType,
    draw: impl FnOnce(&mut Renderer) -> T,
) -> T {
    let has_idle_core = settings.sharing == Sharing::Alone && parallel::cores() > 1;
    let triangles: usize = stage.renderables.iter().map(|renderable| renderable.mesh().triangles.len()).sum();
    if !(has_idle_core && triangles <= MOST_TRIANGLES && renderer.gains_from_warm_up(stage)) {
        return draw(renderer);
    }
    let (hand_over, _kept_until_drawn) = mpsc::channel();
    let (settings, scene) = (settings.clone(), stage.scene.clone());
    renderer.on_cache_miss(Some(Box::new(move || {
        let _ = hand_over.send(WarmUpProcess::start(&settings, &Request::new(&scene, pixel_type)));
    })));
    let drawn = draw(renderer);
    renderer.on_cache_miss(None);
    drawn
}

/// The other process's side.
pub fn serve() -> Result<()> {
    let inbox = Inbox::open().map_err(|_| Error::closed_pipe())?;
    let Ok(Some((settings, request))) = inbox.next::<(Settings, Request)>() else { return Ok(()) };
    let assets = Setup::new(settings.clone())?.assets;
    let stage = assets.stage(&request.scene()?, &mut Dependencies::default())?;
    gl::limit_driver_to(1);
    Renderer::open(settings.context, assets, settings.tile_size)?.warm_up(&stage, request.pixel_type)
}
