//! JUnit XML, which CI systems show as test results.

use std::fmt::Write;

use super::text::escape;
use crate::compare::{Case, Status};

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
