//! Copies of this program that never outlive it.
//!
//! A child watches its standard input. The system closes that pipe when the parent ends, even by `kill -9`, and the
//! child then ends at once, whatever it is doing.

use std::io::{self, BufRead};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use serde::de::DeserializeOwned;

/// Tells a child that no more messages will come, so that it can end in good order.
pub const GOODBYE: &[u8] = b"\n";

/// This program again, with one of its internal commands.
pub fn command(name: &str) -> io::Result<Command> {
    let program = std::env::current_exe()?;
    if program.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"ld-")) {
        return Err(io::Error::other("the program was started through the dynamic loader"));
    }
    let mut command = Command::new(program);
    command.arg(name).stdin(Stdio::piped());
    Ok(command)
}

/// The child's side: the lines that its parent sends.
pub struct Inbox(Receiver<Vec<u8>>);

impl Inbox {
    pub fn open() -> io::Result<Self> {
        let (sender, lines) = mpsc::channel();
        thread::Builder::new().spawn(move || forward_lines(&sender))?;
        Ok(Self(lines))
    }

    /// None after the parent's goodbye.
    pub fn next<T: DeserializeOwned>(&self) -> io::Result<Option<T>> {
        match self.0.recv() {
            Ok(line) => Ok(Some(serde_json::from_slice(&line)?)),
            Err(_) => Ok(None),
        }
    }
}

fn forward_lines(sender: &Sender<Vec<u8>>) {
    let mut input = io::stdin().lock();
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line).is_err() || !line.ends_with(b"\n") {
            end_at_once();
        }
        if line == GOODBYE || sender.send(line).is_err() {
            return;
        }
    }
}

/// An ordinary exit would run the driver's clean-up while another thread is drawing, which can hang.
fn end_at_once() -> ! {
    #[cfg(unix)]
    let _ = nix::sys::signal::raise(nix::sys::signal::SIGKILL);
    // Windows stops the other threads first, and would take an abort for a crash to report.
    std::process::exit(1)
}
