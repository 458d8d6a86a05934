//! A second process that compiles a picture's last shaders while this one compiles the first.
//!
//! It is a process and not a thread, because the contexts of one process share the driver's state and its heap. It
//! only fills Mesa's cache: if it cannot start, fails or comes late, the picture just takes longer.

use std::io;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;

use super::helper::{DRIVER_THREADS, Request, receive, send};
use super::worker::{Settings, Setup};
use crate::error::{Error, Result};
use crate::input::Ledger;
use crate::parallel;
use crate::render::{PixelType, Renderer};
use crate::stage::Stage;

/// The hidden command that runs [`serve`].
pub const COMMAND: &str = "internal-rehearsal";
/// It loads the scene for itself. With more than this, it would take much memory and come too late.
const MOST_TRIANGLES: usize = 300_000;

struct Rehearsal(Child);

impl Rehearsal {
    fn start(settings: &Settings, request: &Request) -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(COMMAND).env(DRIVER_THREADS, "0");
        let mut rehearsal = Self(command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?);
        let mut pipe = rehearsal.0.stdin.take().ok_or(io::ErrorKind::BrokenPipe)?;
        send(&mut pipe, &(settings, request)).map(|()| rehearsal)
    }
}

impl Drop for Rehearsal {
    fn drop(&mut self) {
        // Mesa renames each entry into place once it is whole, so its cache survives this.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs `draw`. A rehearsal starts only once that has found a program missing from the cache, and ends with it.
pub(super) fn beside<T>(
    renderer: &mut Renderer,
    settings: &Settings,
    stage: &Stage,
    pixel_type: PixelType,
    draw: impl FnOnce(&mut Renderer) -> T,
) -> T {
    let has_idle_core = !settings.is_helper && parallel::cores() > 1;
    let triangles: usize = stage.items.iter().map(|item| item.mesh().triangles.len()).sum();
    if !(has_idle_core && triangles <= MOST_TRIANGLES && renderer.gains_from_rehearsal(stage)) {
        return draw(renderer);
    }
    let (hand_over, _kept_until_drawn) = mpsc::channel();
    let (settings, scene) = (settings.clone(), stage.scene.clone());
    renderer.on_cache_miss(Some(Box::new(move || {
        let _ = hand_over.send(Rehearsal::start(&settings, &Request::new(&scene, pixel_type)));
    })));
    let drawn = draw(renderer);
    renderer.on_cache_miss(None);
    drawn
}

/// The other process's side.
pub fn serve() -> Result<()> {
    let (settings, request): (Settings, Request) =
        receive(&mut io::stdin().lock()).map_err(|_| Error::closed_pipe())?;
    let assets = Setup::new(settings.clone())?.assets;
    let stage = assets.stage(&request.scene()?, &mut Ledger::default())?;
    Renderer::open(settings.preference, assets, settings.tile_size)?.rehearse(&stage, request.pixel_type)
}
