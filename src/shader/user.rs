//! Adapts the user's own shader so that each pass can call it: its `main` becomes a function,
//! and its colour output a variable.

use std::path::Path;

use super::library::File;
use super::{Library, Listing, ShaderError};
use crate::input::Ledger;

pub struct UserShader {
    /// The interface, then the user's code with its includes.
    pub(super) listing: Listing,
    /// These must come before any code.
    pub(super) extensions: Vec<String>,
    /// The inputs that a fragment shader declares itself, each with its file and line.
    inputs: Vec<(String, String, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Qualifier {
    In,
    Out,
    Other,
}

impl UserShader {
    pub fn load(path: &Path, is_fragment: bool, library: &Library, ledger: &mut Ledger) -> Result<Self, ShaderError> {
        let bytes = ledger.read(path).map_err(|cause| ShaderError::Unreadable { path: path.into(), cause })?;
        let mut listing = Listing::default();
        listing.add_built_in(if is_fragment { "interface.glsl" } else { "vertex.glsl" }, library)?;
        let declarations = listing.lines.iter().filter(|line| !line.text.starts_with(' '));
        let provided: Vec<String> = declarations.filter_map(|line| Some(declared(&line.text)?.1.to_owned())).collect();
        let preamble = listing.lines.len();
        listing.add(&File::new(path, &bytes)?, library, Some(ledger), &mut Vec::new())?;

        let (mut output, mut extensions, mut inputs, mut has_main) = (None, Vec::new(), Vec::new(), false);
        for line in listing.lines[preamble..].iter_mut().filter(|line| line.is_users) {
            if line.text.trim_start().starts_with("#extension") {
                extensions.push(std::mem::take(&mut line.text));
            }
            let mut kept = String::new();
            for statement in line.text.split_inclusive(';') {
                match declared(statement) {
                    Some((_, name)) if provided.iter().any(|known| known == name) => {}
                    Some((Qualifier::Out, name)) if is_fragment && output.is_none() => {
                        kept.push_str(&statement[word_end(statement, "out")..]);
                        output = Some(name.to_owned());
                    }
                    Some((Qualifier::In, name)) => {
                        inputs.extend(line.origin.iter().map(|(file, at)| (name.to_owned(), file.to_string(), *at)));
                        kept.push_str(statement);
                    }
                    _ => kept.push_str(statement),
                }
            }
            has_main |= words(&kept).any(|word| word == "main");
            line.text = rename(&kept);
        }
        if !has_main {
            return Err(ShaderError::AtLine {
                file: path.display().to_string(),
                line: 1,
                cause: "it has no `void main()`".into(),
            });
        }
        let mut user_code = listing.lines.split_off(preamble);
        if is_fragment && output.is_none() {
            listing.push("vec4 frag_color = vec4(0.0);");
        }
        listing.lines.append(&mut user_code);
        listing.push("#define USER_SHADER");
        listing.push(format!("#define USER_OUTPUT {}", output.as_deref().unwrap_or("frag_color")));
        Ok(Self { listing, extensions, inputs })
    }

    /// Refuses a fragment shader's input that nothing writes, which some drivers would fill with anything.
    pub(super) fn check_inputs(&self, vertex: &Listing) -> Result<(), ShaderError> {
        let is_written = |name: &str| vertex.lines.iter().any(|line| words(&line.text).any(|word| word == name));
        match self.inputs.iter().find(|(name, ..)| !is_written(name)) {
            None => Ok(()),
            Some((name, file, line)) => Err(ShaderError::AtLine {
                file: file.clone(),
                line: *line,
                cause: format!(
                    "no vertex shader writes `{name}`; the built-in inputs are v_position, v_normal, v_uv, v_tangent and v_color"
                ),
            }),
        }
    }
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word_character(c)).filter(|word| !word.is_empty())
}

/// Where the first whole `word` of `text` ends.
fn word_end(text: &str, word: &str) -> usize {
    words(text)
        .find(|found| *found == word)
        .map_or(0, |found| found.as_ptr() as usize - text.as_ptr() as usize + word.len())
}

/// For a statement such as `layout(location = 0) out vec4 color;`: which way it goes, and its name.
fn declared(statement: &str) -> Option<(Qualifier, &str)> {
    let mut rest = statement.trim().strip_suffix(';')?;
    if rest.starts_with("layout") {
        rest = rest.split_once(')')?.1;
    }
    let parts: Vec<&str> = rest.split_whitespace().collect();
    let is_plain = parts.iter().all(|part| part.chars().all(is_word_character));
    let storage = parts.iter().find_map(|part| match *part {
        "in" => Some(Qualifier::In),
        "out" => Some(Qualifier::Out),
        "uniform" | "VARYING" => Some(Qualifier::Other),
        _ => None,
    });
    is_plain.then_some((storage?, *parts.last()?))
}

fn rename(text: &str) -> String {
    let pieces = text.split_inclusive(|c| !is_word_character(c)).flat_map(|piece| {
        let (word, separator) = piece.split_at(piece.find(|c| !is_word_character(c)).unwrap_or(piece.len()));
        let word = match word {
            "main" => "tr_user_main",
            "gl_FragColor" => "frag_color",
            "gl_FragCoord" => "tr_frag_coord()",
            other => other,
        };
        [word, separator]
    });
    pieces.collect()
}
