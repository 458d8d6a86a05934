//! The text that several reports share.

use std::collections::HashSet;

use crate::compare::Case;

/// "2 different, 1 missing, 40 same".
pub fn summary(cases: &[Case]) -> String {
    let mut counts = std::collections::BTreeMap::new();
    for case in cases {
        *counts.entry(case.status).or_insert(0) += 1;
    }
    let parts: Vec<String> = counts.iter().map(|(status, count)| format!("{count} {}", status.name())).collect();
    if parts.is_empty() { "nothing to compare".into() } else { parts.join(", ") }
}

/// Every warning once, in the order of the cases.
pub fn warnings(cases: &[Case]) -> Vec<&String> {
    let mut seen = HashSet::new();
    cases.iter().flat_map(|case| &case.warnings).filter(|warning| seen.insert(*warning)).collect()
}

/// Makes text safe in the content and the attributes of XML and HTML.
pub fn escape(text: &str) -> String {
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
