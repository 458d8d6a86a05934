//! A worker process, as the main process sees it.

use std::io::{self, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{fmt, thread};

use super::child;
use super::protocol::{self, BUFFER_BYTES, Reply, Request};
use super::server;
use super::settings::{Report, Settings};
use crate::error::{Error, Result};
use crate::input;
use crate::picture::Sink;
use crate::render::PixelType;
use crate::scene::Scene;

pub struct WorkerProcess {
    child: Child,
    pipes: Pipes,
}

struct Pipes {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

/// How a picture was the end of its process.
pub enum Failure {
    TimedOut(Duration),
    BusError,
    Died(ExitStatus),
    Lost(io::Error),
}

impl WorkerProcess {
    pub fn start(settings: &Settings) -> io::Result<Self> {
        let mut command = child::command(server::COMMAND)?;
        if !settings.uses_shader_cache {
            // The second is the name that it had before Mesa 22.1.
            command.env("MESA_SHADER_CACHE_DISABLE", "true").env("MESA_GLSL_CACHE_DISABLE", "true");
        }
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        let (requests, replies) = child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let pipes = Pipes { requests, replies: BufReader::with_capacity(BUFFER_BYTES, replies) };
        let mut process = Self { child, pipes };
        protocol::send(&mut process.pipes.requests, settings)?;
        match protocol::receive(&mut process.pipes.replies) {
            Ok(Reply::Ready) => Ok(process),
            _ => Err(io::Error::other("it ended as it started")),
        }
    }

    /// One that waits for work can still be killed, as when the machine runs out of memory.
    pub fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// The inner result is the picture's own, after which the process can draw more.
    pub fn draw(
        &mut self,
        scene: &Scene,
        pixel_type: PixelType,
        timeout: Option<Duration>,
        sink: &mut dyn Sink,
    ) -> Result<Result<Report>, Failure> {
        let request = Request::new(scene, pixel_type);
        let answer = match timeout {
            Some(limit) => self.ask_within(limit, &request, sink)?,
            None => self.pipes.ask(&request, sink),
        };
        answer.map_err(|_| self.cause_of_death())
    }

    fn ask_within(
        &mut self,
        limit: Duration,
        request: &Request,
        sink: &mut dyn Sink,
    ) -> Result<io::Result<Result<Report>>, Failure> {
        let Self { child, pipes } = self;
        let (working, finished) = mpsc::channel();
        thread::scope(|scope| {
            let watchdog = thread::Builder::new().spawn_scoped(scope, move || kill_after(limit, child, &finished));
            let watchdog = watchdog.map_err(Failure::Lost)?;
            let answer = pipes.ask(request, sink);
            drop(working);
            let was_killed = watchdog.join().unwrap_or(true);
            if was_killed && answer.is_err() { Err(Failure::TimedOut(limit)) } else { Ok(answer) }
        })
    }

    fn cause_of_death(&mut self) -> Failure {
        let _ = self.child.kill();
        match self.child.wait() {
            Ok(status) if is_bus_error(status) => Failure::BusError,
            Ok(status) => Failure::Died(status),
            Err(error) => Failure::Lost(error),
        }
    }
}

impl Drop for WorkerProcess {
    fn drop(&mut self) {
        let _ = self.pipes.requests.write_all(child::GOODBYE);
        let _ = self.child.wait();
    }
}

/// Kills the child unless `finished` is hung up in time. Says whether it did.
fn kill_after(limit: Duration, child: &mut Child, finished: &Receiver<()>) -> bool {
    let is_late = finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
    if is_late {
        let _ = child.kill();
        let _ = child.wait();
    }
    is_late
}

#[cfg(unix)]
fn is_bus_error(status: ExitStatus) -> bool {
    std::os::unix::process::ExitStatusExt::signal(&status) == Some(nix::sys::signal::SIGBUS as i32)
}

#[cfg(not(unix))]
fn is_bus_error(_: ExitStatus) -> bool {
    false
}

impl Pipes {
    /// Reads to the end of the answer even if the sink fails, so that the next one starts cleanly.
    fn ask(&mut self, request: &Request, sink: &mut dyn Sink) -> io::Result<Result<Report>> {
        protocol::send(&mut self.requests, request)?;
        let mut row = Vec::new();
        let mut taken = Ok(());
        loop {
            if protocol::is_row_next(&mut self.replies)? {
                protocol::receive_row(&mut self.replies, &mut row)?;
                taken = taken.and_then(|()| sink.row(&row));
                continue;
            }
            match protocol::receive(&mut self.replies)? {
                Reply::Begin(shape, metadata) => {
                    row = vec![0; shape.row_bytes()];
                    taken = sink.begin(shape, *metadata);
                }
                Reply::Progress(done, all) => sink.progress(done, all),
                Reply::Done(report) => return Ok(taken.map(|()| *report)),
                Reply::Failed(cause, message) => return Ok(Err(Error::new(cause, message))),
                Reply::Ready => return Err(io::ErrorKind::InvalidData.into()),
            }
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TimedOut(limit) => write!(f, "it was not drawn within the --timeout of {} s", limit.as_secs_f64()),
            Self::BusError => write!(f, "the process that was drawing it ended with a bus error"),
            Self::Died(status) => write!(
                f,
                "the process that was drawing it ended ({status}); it ran out of memory or threads, or the driver \
                 crashed"
            ),
            Self::Lost(error) => write!(f, "cannot watch the process that draws it: {}", input::cause(error)),
        }
    }
}
