//! Where the time went, for `--timings`.

use std::time::{Duration, Instant};

/// A stopwatch that is off unless started.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Timings {
    #[serde(skip)]
    last: Option<Instant>,
    /// Each stage's total, in the order that they first ended.
    pub stages: Vec<(String, Duration)>,
}

impl Timings {
    pub fn new(on: bool) -> Self {
        Self { last: on.then(Instant::now), stages: Vec::new() }
    }

    /// Starts the next lap from now.
    pub fn resume(&mut self, on: bool) {
        self.last = on.then(Instant::now);
    }

    pub fn is_on(&self) -> bool {
        self.last.is_some()
    }

    /// Puts the time since the last lap down to `stage`.
    pub fn lap(&mut self, stage: &str) {
        if let Some(last) = &mut self.last {
            let took = std::mem::replace(last, Instant::now()).elapsed();
            self.add(stage, took);
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        other.stages.iter().for_each(|(stage, took)| self.add(stage, *took));
    }

    fn add(&mut self, stage: &str, took: Duration) {
        match self.stages.iter_mut().find(|(name, _)| name == stage) {
            Some((_, total)) => *total += took,
            None => self.stages.push((stage.to_owned(), took)),
        }
    }
}
