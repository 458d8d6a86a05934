//! Reports on a list of cases: JSON, JUnit XML, HTML and Markdown.

mod html;
mod markdown;

use std::collections::HashSet;
use std::fmt::Write;
use std::path::PathBuf;

pub use html::html;
pub use markdown::markdown;
use serde::Serialize;

use super::{Case, Region, Status};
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

pub fn junit(suite: &str, cases: &[Case]) -> String {
    let errors = cases.iter().filter(|case| case.status == Status::Error).count();
    let failures = cases.iter().filter(|case| case.status.is_failure()).count() - errors;
    let counts = format!(r#"name="{suite}" tests="{}" failures="{failures}" errors="{errors}""#, cases.len());
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite {counts}>\n");
    for case in cases {
        let _ = write!(xml, r#"<testcase classname="{suite}" name="{}">"#, escape(&case.name));
        if case.status.is_failure() {
            let (tag, message) =
                (if case.status == Status::Error { "error" } else { "failure" }, escape(&case.message()));
            let headline = message.lines().next().unwrap_or_default();
            let _ = write!(xml, r#"<{tag} type="{}" message="{headline}">{message}</{tag}>"#, case.status.name());
        }
        if case.status == Status::Skipped {
            let _ = write!(xml, r#"<skipped message="{}"/>"#, escape(&case.message()));
        }
        // GitLab and Jenkins show a file that is named in this way.
        if let Some(diff) = &case.diff {
            let _ = write!(xml, "<system-out>[[ATTACHMENT|{}]]</system-out>", escape(&diff.display().to_string()));
        }
        if !case.warnings.is_empty() {
            let _ = write!(xml, "<system-err>{}</system-err>", escape(&case.warnings.join("\n")));
        }
        xml.push_str("</testcase>\n");
    }
    xml + "</testsuite>\n</testsuites>\n"
}

/// "2 different, 1 missing, 40 same".
pub fn summary(cases: &[Case]) -> String {
    let mut counts = std::collections::BTreeMap::new();
    cases.iter().for_each(|case| *counts.entry(case.status).or_insert(0) += 1);
    let parts: Vec<String> = counts.iter().map(|(status, count)| format!("{count} {}", status.name())).collect();
    if parts.is_empty() { "nothing to compare".into() } else { parts.join(", ") }
}

/// Every warning once, in the order of the cases.
fn warnings(cases: &[Case]) -> Vec<&String> {
    let mut seen = HashSet::new();
    cases.iter().flat_map(|case| &case.warnings).filter(|warning| seen.insert(*warning)).collect()
}

/// Makes text safe in the content and the attributes of XML and HTML.
fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\n' => safe.push(c),
            _ if c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c) => safe.push('\u{fffd}'),
            _ => safe.push(c),
        }
    }
    safe
}
