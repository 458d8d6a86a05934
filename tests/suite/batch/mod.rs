//! Many pictures in one run: names, sweeps, `check`, the overwrite rule, workers and caches.

mod caches;
mod check;
mod jobs;
mod overwrite;
mod views;
mod workers;
