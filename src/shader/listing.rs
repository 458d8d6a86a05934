//! One stage's source with its includes written out, remembering where each line came from.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::library::File;
use super::{Library, ShaderError};
use crate::input::{Ledger, folder_of};
use crate::limits;

#[derive(Clone)]
pub struct Line {
    pub text: String,
    /// None for the lines that the loader adds.
    pub origin: Option<(Arc<str>, usize)>,
    pub is_users: bool,
}

#[derive(Clone, Default)]
pub struct Listing {
    pub(super) lines: Vec<Line>,
    /// A file is included once, however often it is asked for.
    included: BTreeSet<Arc<str>>,
}

impl Listing {
    pub(super) fn push(&mut self, text: impl Into<String>) {
        self.lines.push(Line { text: text.into(), origin: None, is_users: false });
    }

    pub(super) fn add_built_in(&mut self, name: &str, library: &Library) -> Result<(), ShaderError> {
        let file = library.get(name).expect("the passes name only built-in files");
        self.add(file, library, None, &mut Vec::new())
    }

    /// With a `ledger`, the file is the user's own, and its includes are sought beside it first.
    pub(super) fn add(
        &mut self,
        file: &File,
        library: &Library,
        mut ledger: Option<&mut Ledger>,
        open: &mut Vec<Arc<str>>,
    ) -> Result<(), ShaderError> {
        let real = file.path.as_ref().and_then(|path| path.canonicalize().ok());
        let identity: Arc<str> = real.map_or(file.name.clone(), |path| path.display().to_string().into());
        if open.contains(&identity) {
            return Err(ShaderError::AtLine {
                file: file.name.to_string(),
                line: 1,
                cause: "its includes form a cycle".into(),
            });
        }
        if !self.included.insert(identity.clone()) {
            return Ok(());
        }
        open.push(identity);
        for (text, line) in file.text.lines().zip(1..) {
            let fail = |cause: String| ShaderError::AtLine { file: file.name.to_string(), line, cause };
            let directive = text.trim().strip_prefix('#').unwrap_or_default().trim_start();
            if let Some(argument) = directive.strip_prefix("include") {
                let name = argument.trim().trim_matches(['"', '<', '>']);
                let beside = match (&file.path, &mut ledger) {
                    (Some(path), Some(ledger)) => ledger.find(folder_of(path), name),
                    _ => None,
                };
                match (beside, &mut ledger) {
                    _ if open.len() > 2 * limits::NESTING => {
                        return Err(fail("the includes are nested too deeply".into()));
                    }
                    (Some(path), Some(ledger)) => {
                        let bytes =
                            ledger.read(&path).map_err(|cause| fail(format!("cannot include {name}: {cause}")))?;
                        self.add(&File::new(&path, &bytes)?, library, Some(ledger), open)?;
                    }
                    _ => {
                        let missing =
                            || fail(format!("cannot find {name} beside this file or in {}", Library::includable()));
                        self.add(library.get(name).ok_or_else(missing)?, library, None, open)?;
                    }
                }
            } else if !text.trim().is_empty() && !directive.starts_with("version") {
                let origin = Some((file.name.clone(), line));
                self.lines.push(Line { text: text.to_owned(), origin, is_users: file.path.is_some() });
            }
        }
        open.pop();
        Ok(())
    }

    pub fn text(&self) -> String {
        self.lines.iter().flat_map(|line| [&line.text, "\n"]).collect()
    }

    /// The first of the user's files in it.
    pub fn users_file(&self) -> Option<&str> {
        self.lines.iter().find(|line| line.is_users)?.origin.as_ref().map(|(file, _)| &**file)
    }

    /// Rewrites a driver's log to name the files and lines that were written, each with its code.
    pub fn explain(&self, log: &str) -> String {
        let traced = log.lines().filter(|entry| !entry.trim().is_empty()).take(8).map(|entry| {
            let Some((number, message)) = locate(entry) else { return entry.to_owned() };
            let upto = &self.lines[..number.min(self.lines.len())];
            // A missing brace or semicolon at the end of the user's file shows only in the code that follows it.
            let is_spill = message.contains("syntax error");
            let line =
                upto.iter().rfind(|line| line.is_users && is_spill).or(upto.iter().rfind(|line| line.origin.is_some()));
            match line {
                Some(Line { origin: Some((file, line)), text, .. }) => {
                    format!("{file}:{line}: {message}\n    {}", text.trim())
                }
                _ => message.to_owned(),
            }
        });
        traced.collect::<Vec<_>>().join("\n").replace("tr_user_main", "main")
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
