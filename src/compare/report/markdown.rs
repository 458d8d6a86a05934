//! A short table of the failures and a list of the warnings, for a job's summary or a comment on a pull request.

use std::fmt::Write;

use super::text::{summary, warnings};
use crate::compare::Case;

/// With these, it stays under the 65,536 characters that GitHub allows in a comment.
const MAX_ROWS: usize = 30;
const MAX_CAUSES: usize = 3;
const MAX_WARNINGS: usize = 10;
const MAX_TEXT_CHARS: usize = 200;

pub fn markdown(title: &str, cases: &[Case]) -> String {
    let failures: Vec<&Case> = cases.iter().filter(|case| case.status.is_failure()).collect();
    let outcome = if failures.is_empty() { "passed" } else { "failed" };
    let mut page = format!("**{title} {outcome}:** {}\n", summary(cases));
    let fallbacks = cases.iter().filter_map(|case| case.comparison.as_ref()?.fallback).count();
    if fallbacks > 0 {
        let _ = writeln!(page, "\n**`strict` fell back to the default rule** for {fallbacks} of {}.", cases.len());
    }
    if !failures.is_empty() {
        page.push_str("\n| Picture | Verdict | Cause |\n|---|---|---|\n");
    }
    for case in failures.iter().take(MAX_ROWS) {
        let _ = writeln!(page, "| {} | {} | {} |", literal(&case.name), verdict(case), cause(case));
    }
    if failures.len() > MAX_ROWS {
        let _ = writeln!(page, "\nAnd {} more failures.", failures.len() - MAX_ROWS);
    }
    list_warnings(&mut page, &warnings(cases));
    page
}

fn list_warnings(page: &mut String, warnings: &[&String]) {
    if !warnings.is_empty() {
        page.push_str("\nWarnings:\n\n");
    }
    for warning in warnings.iter().take(MAX_WARNINGS) {
        let _ = writeln!(page, "- {}", literal(warning));
    }
    if warnings.len() > MAX_WARNINGS {
        let _ = writeln!(page, "- And {} more.", warnings.len() - MAX_WARNINGS);
    }
}

fn verdict(case: &Case) -> String {
    match case.comparison.as_ref().and_then(|comparison| comparison.score) {
        Some(score) => format!("{}, score {}", case.status.name(), (score * 1e4).round() / 1e4),
        None => case.status.name(),
    }
}

fn cause(case: &Case) -> String {
    let Some(comparison) = case.comparison.as_ref().filter(|_| case.error.is_none()) else {
        return literal(&case.message());
    };
    let lines: Vec<&String> = comparison.mismatch.iter().chain(&comparison.changes.lines).collect();
    let mut causes: Vec<String> = lines.iter().take(MAX_CAUSES).map(|line| literal(line)).collect();
    if lines.len() > MAX_CAUSES {
        causes.push(format!("and {} more", lines.len() - MAX_CAUSES));
    }
    if comparison.changes.is_only_the_driver {
        causes.push("only the driver differs".into());
    }
    if causes.is_empty() { "no key, file or driver is known to differ".into() } else { causes.join("<br>") }
}

/// A code span for a table's cell. Nothing in one becomes markup, a link or a mention.
fn literal(text: &str) -> String {
    let mut line: String = text.split_whitespace().collect::<Vec<_>>().join(" ").replace(char::is_control, "\u{fffd}");
    if let Some((end, _)) = line.char_indices().nth(MAX_TEXT_CHARS) {
        line.replace_range(end.., "…");
    }
    // Readers disagree on whether a backslash cancels the one that keeps a bar inside its cell.
    let line = line.replace(r"\|", r"\ |").replace('|', r"\|");
    let fence = "`".repeat(1 + line.split(|c| c != '`').map(str::len).max().unwrap_or(0));
    let padding = if line.contains('`') || line.ends_with('\\') { " " } else { "" };
    format!("{fence}{padding}{line}{padding}{fence}")
}
