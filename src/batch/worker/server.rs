//! The main function of a worker process.

use std::fs::File;
use std::io::{self, BufWriter};

use super::child::Inbox;
use super::local::LocalRenderer;
use super::protocol::{self, BUFFER_BYTES, Reply, Request};
use super::settings::{Report, Setup};
use crate::error::{Error, Result};
use crate::picture::{Metadata, Shape, Sink};

/// The internal command that runs [`serve`].
pub const COMMAND: &str = "internal-worker";

/// Draws what the main process asks for, until that says goodbye.
pub fn serve() -> io::Result<()> {
    let inbox = Inbox::open()?;
    let mut pipe = Pipe::new()?;
    protocol::send(&mut pipe.out, &Reply::Ready)?;
    let Some(settings) = inbox.next()? else { return Ok(()) };
    let mut renderer = Setup::new(settings).map(|setup| LocalRenderer::new(&setup));
    while let Some(request) = inbox.next()? {
        let reply = match draw(&mut renderer, &request, &mut pipe) {
            Ok(report) => Reply::Done(Box::new(report)),
            Err(error) => Reply::Failed(error.cause, error.to_string()),
        };
        protocol::send(&mut pipe.out, &reply)?;
    }
    Ok(())
}

fn draw(renderer: &mut Result<LocalRenderer>, request: &Request, pipe: &mut Pipe) -> Result<Report> {
    let scene = request.scene()?;
    match renderer {
        Ok(renderer) => renderer.draw(&scene, request.pixel_type, pipe),
        Err(error) => Err(error.clone()),
    }
}

struct Pipe {
    out: BufWriter<File>,
    above: Vec<u8>,
}

impl Pipe {
    fn new() -> io::Result<Self> {
        // Standard output's own buffer would cut the rows at every byte that looks like a line end.
        #[cfg(unix)]
        let out = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
        #[cfg(windows)]
        let out = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
        Ok(Self { out: BufWriter::with_capacity(BUFFER_BYTES, out.into()), above: Vec::new() })
    }
}

impl Sink for Pipe {
    fn begin(&mut self, shape: Shape, metadata: Metadata) -> Result<()> {
        self.above = vec![0; shape.row_bytes()];
        protocol::send(&mut self.out, &Reply::Begin(shape, Box::new(metadata))).map_err(|_| Error::closed_pipe())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        protocol::send_row(&mut self.out, row, &mut self.above).map_err(|_| Error::closed_pipe())
    }

    fn progress(&mut self, done: u32, all: u32) {
        // A closed pipe is noticed at the first row.
        let _ = protocol::send(&mut self.out, &Reply::Progress(done, all));
    }
}
