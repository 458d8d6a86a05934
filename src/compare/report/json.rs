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
    let mut record = VerdictRecord {
        name: &case.name,
        verdict: case.status,
        score: None,
        threshold: None,
        metric: None,
        regions: &[],
        changes: &[],
        ignored_pixels: 0,
        expected: shown(&case.expected),
        actual: shown(&case.actual),
        diff: shown(&case.diff),
        expected_size: None,
        actual_size: None,
        warnings: &case.warnings,
        message: case.message(),
    };
    if let Some(comparison) = &case.comparison {
        record.score = comparison.score;
        record.threshold = Some(comparison.threshold);
        record.metric = Some(comparison.metric);
        record.regions = &comparison.regions;
        record.changes = &comparison.changes.lines;
        record.ignored_pixels = comparison.ignored_pixels;
        [record.expected_size, record.actual_size] = comparison.sizes.map(Some);
    }
    serde_json::to_string(&record).expect("a record has only text keys")
}

fn shown(path: &Option<PathBuf>) -> Option<String> {
    Some(path.as_ref()?.display().to_string())
}
