//! A line of JSON for each case.

use std::path::PathBuf;

use serde::Serialize;

use crate::compare::{Case, Region, Status};
use crate::scene::Metric;

#[derive(Serialize)]
struct VerdictRecord<'a> {
    name: &'a str,
    verdict: Status,
    score: Option<f64>,
    threshold: Option<f64>,
    metric: Option<Metric>,
    regions: &'a [Region],
    changes: &'a [String],
    ignored_pixels: usize,
    expected: Option<String>,
    actual: Option<String>,
    diff: Option<String>,
    expected_size: Option<[u32; 2]>,
    actual_size: Option<[u32; 2]>,
    warnings: &'a [String],
    message: String,
}

/// One line of JSON.
pub fn json(case: &Case) -> String {
    let comparison = case.comparison.as_ref();
    let text = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
    let record = VerdictRecord {
        name: &case.name,
        verdict: case.status,
        score: comparison.and_then(|comparison| comparison.score),
        threshold: comparison.map(|comparison| comparison.threshold),
        metric: comparison.map(|comparison| comparison.metric),
        regions: comparison.map_or(&[], |comparison| &comparison.regions),
        changes: comparison.map_or(&[], |comparison| &comparison.changes.lines),
        ignored_pixels: comparison.map_or(0, |comparison| comparison.ignored_pixels),
        expected: text(&case.expected),
        actual: text(&case.actual),
        diff: text(&case.diff),
        expected_size: comparison.map(|comparison| comparison.sizes[0]),
        actual_size: comparison.map(|comparison| comparison.sizes[1]),
        warnings: &case.warnings,
        message: case.message(),
    };
    serde_json::to_string(&record).expect("a record has only text keys")
}
