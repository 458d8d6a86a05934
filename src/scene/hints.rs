//! Names the usual reasons why a line that a person typed is not TOML.

pub const BACKSLASH: &str =
    r"a backslash in double quotes starts an escape; use forward slashes, or single quotes as in 'C:\textures'";

pub fn excerpt(text: &str) -> String {
    let text = text.trim();
    let shown: String = text.chars().take(80).filter(|c| !c.is_control()).collect();
    if text.chars().nth(80).is_some() { shown + "..." } else { shown }
}

/// The cause and the fix where the line shows a known slip, and otherwise the parser's own words.
pub fn explain(line: &str, parser_message: &str) -> String {
    let value = line.split_once('=').map_or(line, |(_, value)| value).trim();
    let bare = value.split('#').next().unwrap_or_default().trim();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = bare.trim_start_matches(['-', '+']);
    let cause = if parser_message.contains("duplicate") {
        "the key or table is given twice; remove one, or write [[name]] for several objects or lights".into()
    } else if parser_message.contains("recurs") {
        "the nesting is too deep".into()
    } else if line.trim_start().starts_with("```") {
        "a Markdown fence is not TOML; remove the lines of backticks".into()
    } else if line.contains(['“', '”', '‘', '’', '„']) {
        "curly quotes are not TOML; use straight quotes (\")".into()
    } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}', '\u{3000}']) {
        "the line holds a no-break or invisible space; retype it with plain spaces".into()
    } else if bare.contains(['−', '–', '—']) {
        "a typographic dash is not a minus sign; use the plain hyphen (-)".into()
    } else if value.contains('"') && value.contains('\\') {
        BACKSLASH.into()
    } else if unsigned.split_once(',').is_some_and(|(whole, part)| is_digits(whole) && is_digits(part)) {
        format!("a decimal comma is not TOML; use a decimal point, as in {}", bare.replace(',', "."))
    } else if unsigned.strip_prefix('.').is_some_and(is_digits) || unsigned.strip_suffix('.').is_some_and(is_digits) {
        "a number needs a digit on each side of its point, as in 0.5".into()
    } else if ["true", "false"].iter().any(|word| bare.eq_ignore_ascii_case(word) && bare != *word) {
        format!("write `{}` in lower case", bare.to_lowercase())
    } else if line.contains('=') && value.starts_with(|c: char| c == '#' || c.is_alphabetic()) {
        format!("text needs quotes, as in \"{}\"", excerpt(if bare.is_empty() { value } else { bare }))
    } else if !line.contains('=') && line.contains(':') {
        "TOML puts `=` between a key and its value, not `:`".into()
    } else {
        format!("not valid TOML: {}", parser_message.trim())
    };
    format!("{cause}\n    {}", excerpt(line))
}
