//! Messages and progress on standard error; results on standard output.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use super::escape;
use crate::error::{Cause, Error, Result};
use crate::output::Destination;
use crate::timings::Timings;

/// Writes to standard output and flushes.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    Ok(out.write_all(text.as_ref()).and_then(|()| out.flush()).map_err(|cause| Destination::Stdout.failed(cause))?)
}

#[derive(Clone, Copy)]
pub enum Tone {
    Bad = 31,
    Good = 32,
    Warning = 33,
}

/// Text for standard error. It has been escaped, so its only escape codes are those of our own colours.
pub struct Message(String);

impl<T: AsRef<str>> From<T> for Message {
    fn from(text: T) -> Self {
        Self(escape::for_log(text.as_ref()))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    /// Only warnings and failures.
    Quiet,
    Normal,
}

impl Verbosity {
    pub fn from_quiet_flag(quiet: bool) -> Self {
        if quiet { Self::Quiet } else { Self::Normal }
    }
}

pub struct Console {
    verbosity: Verbosity,
    is_coloured: bool,
    bar: Option<ProgressBar>,
    /// The messages printed so far, so that a scene's error is printed once and not for each frame.
    printed: HashSet<String>,
}

fn is_capable_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn write_rate(state: &ProgressState, out: &mut dyn std::fmt::Write) {
    let _ = write!(out, "{:.1}/s", state.per_sec());
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Self {
        let is_coloured = is_capable_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Self { verbosity, is_coloured, bar: None, printed: HashSet::new() }
    }

    /// On a terminal, a bar takes the place of a line for each picture.
    pub fn start_progress(&mut self, total: usize) {
        if total > 1
            && self.verbosity == Verbosity::Normal
            && is_capable_terminal()
            && let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len}  {per_sec}  {eta} left")
        {
            self.bar = Some(ProgressBar::new(total as u64).with_style(style.with_key("per_sec", write_rate)));
        }
    }

    fn above_bar<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Always shown. If standard error is gone there is nobody to tell.
    pub fn line(&self, message: impl Into<Message>) {
        let Message(text) = message.into();
        let _ = self.above_bar(|| io::stderr().write_all(format!("{text}\n").as_bytes()));
    }

    pub fn result(&self, json: String) -> Result<()> {
        self.above_bar(|| print(escape::for_json(&json) + "\n"))
    }

    /// `text` after a word in colour.
    pub fn labelled(&self, tone: Tone, word: &'static str, text: &str) -> Message {
        let Message(text) = text.into();
        Message(if self.is_coloured {
            format!("\x1b[1;{}m{word}\x1b[0m {text}", tone as u8)
        } else {
            format!("{word} {text}")
        })
    }

    pub fn note(&self, text: impl Into<Message>) {
        if self.verbosity == Verbosity::Normal {
            self.line(text);
        }
    }

    /// One more job is done; `text` says so where there is no bar.
    pub fn advance(&self, text: Option<impl Into<Message>>) {
        match (&self.bar, text) {
            (Some(bar), _) => bar.inc(1),
            (None, Some(text)) => self.note(text),
            (None, None) => {}
        }
    }

    fn print_once(&mut self, tone: Tone, word: &'static str, message: String) {
        const REMEMBERED: usize = 1024;
        if self.printed.len() == REMEMBERED {
            self.printed.clear();
        }
        if !self.printed.contains(&message) {
            self.line(self.labelled(tone, word, &message));
            self.printed.insert(message);
        }
    }

    pub fn error(&mut self, error: &Error) {
        if error.cause != Cause::ClosedPipe {
            self.print_once(Tone::Bad, "error:", error.to_string());
        }
    }

    /// Clap would print the arguments that it quotes as they are.
    pub fn usage_error(&self, error: &clap::Error) {
        let text = error.render().to_string();
        match text.trim_end().strip_prefix("error: ") {
            Some(rest) => self.line(self.labelled(Tone::Bad, "error:", rest)),
            None => self.line(text.trim_end()),
        }
    }

    pub fn warnings(&mut self, warnings: &[String]) {
        for warning in warnings {
            self.print_once(Tone::Warning, "warning:", warning.clone());
        }
    }

    pub fn finish(&mut self, timings: &Timings) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
        for (stage, took) in &timings.stages {
            self.line(format!("{stage:>10} {:9.1} ms", took.as_secs_f64() * 1e3));
        }
    }
}
