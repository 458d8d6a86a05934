//! `compare`: metrics, file formats and reports.

mod files;
mod metrics;
mod options;
mod report;
