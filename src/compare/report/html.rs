//! One self-contained page. Its content security policy lets it load nothing from anywhere.

use std::fmt::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::text::{escape, summary, warnings};
use crate::compare::{Case, Evidence, Status};

const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub fn html(title: &str, cases: &[Case]) -> String {
    let mut sorted: Vec<&Case> = cases.iter().collect();
    sorted.sort_by_key(|case| case.status);
    let (failures, passes) = sorted.split_at(sorted.partition_point(|case| case.status.is_failure()));
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>{}</style>\n<h1>{title} <small>{}</small></h1>\n",
        include_str!("report.css"),
        summary(cases),
    );
    list_warnings(&mut page, &warnings(cases));
    for case in failures {
        failure(&mut page, case);
    }
    if !passes.is_empty() {
        let skipped = passes.iter().filter(|case| case.status == Status::Skipped).count();
        let open = if failures.is_empty() { " open" } else { "" };
        let _ = write!(page, "<details{open}><summary>{} passed", passes.len() - skipped);
        if skipped > 0 {
            let _ = write!(page, ", {skipped} skipped");
        }
        page.push_str("</summary><table>\n");
        for case in passes {
            let _ = writeln!(page, "<tr><td>{}<td>{}", escape(&case.name), escape(&case.message()));
        }
        page.push_str("</table></details>\n");
    }
    page + "<script>" + include_str!("report.js") + "</script>\n</html>\n"
}

/// A long list is folded, so that it does not push the failures out of sight.
fn list_warnings(page: &mut String, warnings: &[&String]) {
    const MAX_UNFOLDED: usize = 10;
    if warnings.is_empty() {
        return;
    }
    let open = if warnings.len() <= MAX_UNFOLDED { " open" } else { "" };
    let _ = writeln!(page, "<details{open}><summary>Warnings: {}</summary><ul>", warnings.len());
    for warning in warnings {
        let _ = writeln!(page, "<li>{}", escape(warning));
    }
    page.push_str("</ul></details>\n");
}

fn failure(page: &mut String, case: &Case) {
    let focus = case.comparison.as_ref().and_then(|comparison| comparison.regions.first());
    let (x, y) = focus.map_or((0, 0), |region| (region.x + region.width / 2, region.y + region.height / 2));
    let _ = writeln!(
        page,
        "<section data-x=\"{x}\" data-y=\"{y}\">\n<h2><b>{}</b> {}</h2>\n<pre>{}</pre>\n<div class=\"pictures\">",
        case.status.name(),
        escape(&case.name),
        escape(&case.message()),
    );
    let Evidence { expected, actual, diff } = &case.evidence;
    for (class, caption, bytes) in
        [("expected", "Expected", expected), ("actual", "Actual", actual), ("diff", "Heat map", diff)]
    {
        if let Some(data) = bytes.as_ref().map(|bytes| STANDARD.encode(bytes)) {
            let image = format!("<img alt=\"{caption}\" src=\"data:image/png;base64,{data}\">");
            let _ = writeln!(page, "<figure class=\"{class}\"><figcaption>{caption}</figcaption>{image}</figure>");
        }
    }
    page.push_str("</div>\n</section>\n");
}
