//! Helper processes that draw for a batch. All the contexts of one process take turns at llvmpipe's single
//! rasteriser, so only processes draw side by side.
//!
//! The helper reads its [`Settings`] and then a [`Request`] on each line. It answers with a line for each
//! [`Reply`], and between them sends each row as the span that differs from the row above.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::worker::{Report, Settings, Setup, Worker};
use crate::error::{Cause, Error, Result};
use crate::input;
use crate::picture::{Notes, Shape, Sink, differing};
use crate::render::PixelType;
use crate::scene::Scene;

/// The hidden command that runs [`serve`].
pub const COMMAND: &str = "internal-helper";
/// The variable that sets how many threads llvmpipe draws with.
pub(super) const DRIVER_THREADS: &str = "LP_NUM_THREADS";
/// Starts a row; a reply starts with `{`.
const ROW: u8 = 0;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    toml: String,
    name: String,
    folder: OsString,
    pub pixel_type: PixelType,
}

impl Request {
    pub fn new(scene: &Scene, pixel_type: PixelType) -> Self {
        Self { toml: scene.to_toml(), name: scene.name.clone(), folder: scene.folder.clone().into(), pixel_type }
    }

    pub fn scene(&self) -> Result<Scene> {
        Scene::from_printed(&self.toml, &self.name, self.folder.as_ref())
    }
}

#[derive(Serialize, Deserialize)]
enum Reply {
    Begin(Shape, Notes),
    Done(Report),
    Failed(Cause, String),
}

pub(super) fn send(out: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    out.write_all(&line).and_then(|()| out.flush())
}

pub(super) fn receive<T: DeserializeOwned>(from: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    from.read_until(b'\n', &mut line)?;
    Ok(serde_json::from_slice(&line)?)
}

pub struct Helper {
    child: Child,
    replies: BufReader<ChildStdout>,
    is_sound: bool,
}

impl Helper {
    pub fn start(settings: &Settings, driver_threads: usize) -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        // With 0 the driver works on the calling thread, which is quicker than handing over to a single other.
        let threads = if driver_threads > 1 { driver_threads } else { 0 };
        command.env(DRIVER_THREADS, std::env::var_os(DRIVER_THREADS).unwrap_or(threads.to_string().into()));
        let mut child = command.arg(COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::with_capacity(BUFFER_BYTES, child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        let mut helper = Self { child, replies, is_sound: true };
        helper.send(&Settings { is_helper: true, ..settings.clone() }).map(|()| helper)
    }

    pub fn is_sound(&self) -> bool {
        self.is_sound
    }

    fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        send(self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?, message)
    }

    pub fn draw(&mut self, scene: &Scene, pixel_type: PixelType, sink: &mut dyn Sink) -> Result<Report> {
        self.send(&Request::new(scene, pixel_type)).and_then(|()| self.listen(sink)).unwrap_or_else(|_| {
            self.is_sound = false;
            let _ = self.child.kill();
            let how = self.child.wait().map_or_else(|error| input::cause(&error), |status| status.to_string());
            Err(Error::new(
                Cause::Driver,
                format!("the process that was drawing {} ended ({how}); try `--jobs 1`", scene.name),
            ))
        })
    }

    /// Reads to the end of the answer even if the sink fails, so that the next one starts cleanly.
    fn listen(&mut self, sink: &mut dyn Sink) -> io::Result<Result<Report>> {
        let (mut row, mut taken) = (Vec::new(), Ok(()));
        loop {
            if self.replies.fill_buf()?.first() == Some(&ROW) {
                let mut span = [0_u32; 2];
                self.replies.consume(1);
                self.replies.read_exact(bytemuck::bytes_of_mut(&mut span))?;
                self.replies
                    .read_exact(row.get_mut(span[0] as usize..span[1] as usize).ok_or(io::ErrorKind::InvalidData)?)?;
                taken = taken.and_then(|()| sink.row(&row));
                continue;
            }
            match receive(&mut self.replies)? {
                Reply::Begin(shape, notes) => (row, taken) = (vec![0; shape.row_bytes()], sink.begin(shape, notes)),
                Reply::Done(report) => return Ok(taken.map(|()| report)),
                Reply::Failed(cause, message) => return Ok(Err(Error::new(cause, message))),
            }
        }
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}

struct Pipe {
    out: BufWriter<std::fs::File>,
    above: Vec<u8>,
}

impl Sink for Pipe {
    fn begin(&mut self, shape: Shape, notes: Notes) -> Result<()> {
        self.above = vec![0; shape.row_bytes()];
        send(&mut self.out, &Reply::Begin(shape, notes)).map_err(|_| Error::closed_pipe())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        let span = differing(row, &self.above);
        self.above[span.clone()].copy_from_slice(&row[span.clone()]);
        let bounds = [span.start as u32, span.end as u32];
        let parts = [&[ROW], bytemuck::bytes_of(&bounds), &row[span]];
        parts.iter().try_for_each(|part| self.out.write_all(part)).map_err(|_| Error::closed_pipe())
    }
}

/// The helper's side. It ends when its input or its output closes, so it never outlives the run for long.
pub fn serve() -> io::Result<()> {
    // Standard output's own buffer would cut the rows at every byte that looks like a line end.
    #[cfg(unix)]
    let out = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    #[cfg(windows)]
    let out = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
    let mut pipe = Pipe { out: BufWriter::with_capacity(BUFFER_BYTES, out.into()), above: Vec::new() };
    let mut requests = io::stdin().lock();
    let mut worker = Setup::new(receive(&mut requests)?).map(|setup| Worker::new(&setup, None));
    loop {
        let request: Request = receive(&mut requests)?;
        let drawn = match (request.scene(), &mut worker) {
            (Ok(scene), Ok(worker)) => worker.draw(&scene, request.pixel_type, &mut pipe),
            (Err(error), _) => Err(error),
            (_, Err(error)) => Err(error.clone()),
        };
        let reply = match drawn {
            Ok(report) => Reply::Done(report),
            Err(error) => Reply::Failed(error.cause, error.to_string()),
        };
        send(&mut pipe.out, &reply)?;
    }
}
