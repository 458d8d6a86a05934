//! One stage's source with its includes written out, remembering where each line came from.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::includes::{self, Includes};
use super::library::File;
use super::line::{Line, Owner};
use super::tokens::{Directive, pieces};
use super::webgl::OWN_PREFIX;
use super::{Library, ShaderError};
use crate::limits;

/// A file that is included in many branches is written out in each.
const MAX_LINES: usize = 500_000;
const PASS_MAIN: &str = "tr_pass_main";

#[derive(Clone, Default)]
pub struct ShaderSource {
    pub(super) lines: Vec<Line>,
    /// A file is included once, however often it is asked for. These are the branches that each has been asked for in.
    included: BTreeMap<Arc<str>, Vec<Vec<usize>>>,
    /// The line at which each open branch of the user's conditionals starts.
    branch: Vec<usize>,
    /// The text of each file as it was written, for messages.
    written: BTreeMap<Arc<str>, Arc<str>>,
}

impl ShaderSource {
    pub(super) fn push(&mut self, text: impl Into<String>) {
        self.lines.push(Line::added(text.into()));
    }

    pub(super) fn add_built_in(&mut self, name: &str, library: &Library) -> Result<(), ShaderError> {
        let file = library.get(name).expect("the passes name only built-in files");
        self.add(file, library, None, &mut Vec::new())
    }

    pub(super) fn quote_from(&mut self, file: &File) {
        self.written.insert(file.name.clone(), file.written.clone());
    }

    /// With `includes`, the file is the user's own, and what it includes is sought on the disk first.
    pub(super) fn add(
        &mut self,
        file: &File,
        library: &Library,
        mut includes: Option<&mut Includes<'_>>,
        open: &mut Vec<Arc<str>>,
    ) -> Result<(), ShaderError> {
        let identity = file.identity.clone();
        self.quote_from(file);
        if open.contains(&identity) {
            return Err(ShaderError::AtLine {
                file: file.name.to_string(),
                line: 1,
                cause: "its includes form a cycle".into(),
            });
        }
        let branches = self.included.entry(identity.clone()).or_default();
        if branches.iter().any(|earlier| self.branch.starts_with(earlier)) {
            return Ok(());
        }
        branches.push(self.branch.clone());
        // Only the driver knows which branches are taken.
        let is_guarded = branches.len() > 1 || !self.branch.is_empty();
        if is_guarded {
            let guard = format!("TR_INCLUDED_{}", crc32fast::hash(identity.as_bytes()));
            self.push(format!("#ifndef {guard}"));
            self.push(format!("#define {guard}"));
        }
        let owner = match (&includes, &file.path) {
            (Some(_), _) => Owner::Shader,
            (None, Some(_)) => Owner::ShaderFolder,
            (None, None) => Owner::Program,
        };
        open.push(identity);
        for (text, line) in file.text.lines().zip(1..) {
            let fail = |cause: String| ShaderError::AtLine { file: file.name.to_string(), line, cause };
            let directive = text.trim().strip_prefix('#').unwrap_or_default().trim_start();
            if let Some(name) = includes::named_in(text) {
                if open.len() > limits::INCLUDES {
                    return Err(fail(format!("the includes are nested past the limit of {}", limits::INCLUDES)));
                } else if self.lines.len() > MAX_LINES {
                    return Err(fail(format!("its includes are past the limit of {MAX_LINES} lines")));
                }
                let on_disk = includes.as_mut().and_then(|includes| includes.locate(name, file));
                match (on_disk, &mut includes, library.get(name)) {
                    (Some(path), Some(includes), _) => {
                        let included =
                            File::load(&path, includes.dependencies).map_err(|error| fail(error.to_string()))?;
                        self.add(&included, library, Some(includes), open)?;
                    }
                    (.., Some(built_in)) => self.add(built_in, library, None, open)?,
                    (_, includes, None) => {
                        let missing = includes.as_ref().map_or(format!("cannot find {name}"), |it| it.missing(name));
                        if self.branch.is_empty() {
                            return Err(fail(missing));
                        }
                        self.lines.push(Line {
                            text: format!("#error {missing}"),
                            origin: Some((file.name.clone(), line)),
                            owner,
                        });
                    }
                }
            } else if (owner == Owner::Shader || !text.trim().is_empty()) && !directive.starts_with("version") {
                self.lines.push(Line { text: text.to_owned(), origin: Some((file.name.clone(), line)), owner });
                if owner == Owner::Shader {
                    self.follow_branches(text);
                }
            }
        }
        if is_guarded {
            self.push("#endif");
        }
        open.pop();
        Ok(())
    }

    /// Wraps `main`, so that the holes which `surface.glsl` notes are discarded last, whoever wrote the pass.
    pub(super) fn discard_holes_last(&mut self) {
        for line in self.lines.iter_mut().filter(|line| line.owner != Owner::Shader && line.text.contains("main")) {
            line.text = pieces(&line.text).map(|word| if word == "main" { PASS_MAIN } else { word }).collect();
        }
        self.push(format!("void main() {{ {PASS_MAIN}();"));
        for line in ["#ifdef TR_HAS_HOLES", "if (tr_is_cut_out) discard;", "#endif", "}"] {
            self.push(line);
        }
    }

    fn follow_branches(&mut self, line: &str) {
        let directive = Directive::of(line);
        if matches!(directive, Some(Directive::Else | Directive::Endif)) {
            self.branch.pop();
        }
        if matches!(directive, Some(Directive::If | Directive::Else)) {
            self.branch.push(self.lines.len());
        }
    }

    pub fn text(&self) -> String {
        self.lines.iter().flat_map(|line| [&line.text, "\n"]).collect()
    }

    /// The first of the user's files in it.
    pub fn users_file(&self) -> Option<&str> {
        self.lines.iter().find(|line| line.is_users())?.origin.as_ref().map(|(file, _)| &**file)
    }

    /// Rewrites a driver's log to name the files and lines that were written, each with its code.
    pub fn explain(&self, log: &str) -> String {
        let traced = log.lines().filter(|entry| !entry.trim().is_empty()).take(8).map(|entry| {
            let Some((number, message)) = locate(entry) else { return entry.to_owned() };
            let upto = &self.lines[..number.min(self.lines.len())];
            // A missing brace or semicolon at the end of the user's file shows only in the code that follows it.
            let is_spill = message.contains("syntax error");
            let line = upto
                .iter()
                .rfind(|line| line.is_users() && is_spill && !line.text.trim().is_empty())
                .or(upto.iter().rfind(|line| line.origin.is_some()));
            match line {
                Some(Line { origin: Some((file, line)), .. }) => {
                    let written = self.written.get(file).and_then(|text| text.lines().nth(line.wrapping_sub(1)));
                    format!("{file}:{line}: {message}\n    {}", written.unwrap_or_default().trim())
                }
                _ => message.to_owned(),
            }
        });
        let text = traced.collect::<Vec<_>>().join("\n").replace(OWN_PREFIX, "");
        text.replace("tr_user_main", "main").replace(PASS_MAIN, "main").replace("tr_frag_coord()", "gl_FragCoord")
    }
}

/// The line number and message of `0:12(5): m` (Mesa), `0(12) : m` (NVIDIA) or `ERROR: 0:12: m` (others).
fn locate(entry: &str) -> Option<(usize, &str)> {
    let rest = entry
        .trim_start_matches("ERROR: ")
        .trim_start_matches("WARNING: ")
        .strip_prefix('0')?
        .strip_prefix([':', '('])?;
    let (number, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
    Some((number.parse().ok()?, rest.split_once(':')?.1.trim()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_vendors_log_gives_its_line_and_message() {
        for entry in ["0:12(5): error: bad", "0(12) : error: bad", "ERROR: 0:12: error: bad"] {
            assert_eq!(super::locate(entry), Some((12, "error: bad")));
        }
    }
}
