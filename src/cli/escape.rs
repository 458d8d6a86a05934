//! Keeps text from other people's files from being obeyed by a terminal or a CI runner.
//!
//! A message is escaped whole, so nothing that builds one needs to know which parts are foreign.

use std::fmt::Write;

/// Spells out control characters, and puts a backslash into whatever would be a workflow command. Line feeds and tabs
/// stay.
pub fn for_log(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let command = command_at_start(line);
        for (at, c) in line.char_indices() {
            if Some(at) == command || opens_command(line, at) {
                safe.push('\\');
            }
            if is_control(c) {
                safe.extend(c.escape_default());
            } else {
                safe.push(c);
            }
        }
    }
    safe
}

/// The same for one line of JSON, whose value does not change.
pub fn for_json(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for (at, c) in json.char_indices() {
        if is_control(c) || opens_command(json, at) {
            let _ = write!(safe, "\\u{:04x}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}

/// One word of a shell command, quoted so that [`for_log`] has nothing to change in it.
pub fn for_shell(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=,:+".contains(c)) {
        return word.to_owned();
    }
    if !word.contains('\n') && for_log(word) == word {
        return format!("'{}'", word.replace('\'', r"'\''"));
    }
    let mut quoted = String::from("$'");
    for byte in word.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_./ ".contains(&byte) {
            quoted.push(byte.into());
        } else {
            let _ = write!(quoted, "\\x{byte:02x}");
        }
    }
    quoted + "'"
}

/// Unicode's line separators and its controls of writing direction count too.
fn is_control(c: char) -> bool {
    match c {
        '\n' | '\t' => false,
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        _ => c.is_control(),
    }
}

/// Where the `::` of a GitHub command is. The runner passes over white space before it, and may pass over other
/// invisible characters, so only visible ASCII counts.
fn command_at_start(line: &str) -> Option<usize> {
    let mut visible = line.char_indices().filter(|(_, c)| c.is_ascii_graphic());
    match (visible.next(), visible.next()) {
        (Some((at, ':')), Some((_, ':'))) => Some(at),
        _ => None,
    }
}

/// Whether the bracket of `##[`, `##vso[` or `##teamcity[` is here. These are obeyed anywhere in a line.
fn opens_command(line: &str, at: usize) -> bool {
    line[at..].starts_with('[') && line[..at].trim_end_matches(|c: char| c.is_ascii_alphabetic()).ends_with("##")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_and_control_characters_become_text() {
        for (text, safe) in [
            ("::error::x", r"\::error::x"),
            ("a\n \t::error::x", "a\n \t\\::error::x"),
            ("a\n\u{a0}\u{200b}::error::x", "a\n\u{a0}\u{200b}\\::error::x"),
            ("a\r::error::x", r"a\r::error::x"),
            ("a\u{85}b\u{2028}c\u{202e}", r"a\u{85}b\u{2028}c\u{202e}"),
            ("\x1b[2J\u{9b}2J\x07", r"\u{1b}[2J\u{9b}2J\u{7}"),
            ("a ##[error]b ###vso[task.complete]", r"a ##\[error]b ###vso\[task.complete]"),
        ] {
            assert_eq!(for_log(text), safe);
        }
    }

    #[test]
    fn ordinary_messages_stay_as_they_are() {
        let text = "C:\\ä\\名前.frag:3: error\n    : a::b[0];\n\t#define JOIN(a) a ## b[1]\n";
        assert_eq!(for_log(text), text);
    }
}
