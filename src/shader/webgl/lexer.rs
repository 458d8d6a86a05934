//! GLSL text as lines of preprocessing tokens.

use std::rc::Rc;

/// Where a token was written.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    /// Its file's number among those that have been read.
    pub file: usize,
    /// From 1.
    pub line: usize,
}

/// Why a shader cannot be read any further.
pub struct Fault {
    pub place: Place,
    pub cause: String,
}

#[derive(Clone, Default)]
pub struct Token {
    pub text: Rc<str>,
    pub place: Place,
    pub follows_space: bool,
    /// It was met inside the macro that it names, and so is never expanded.
    pub is_painted: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn is_name(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { place: self.place, cause: cause.into() }
    }
}

/// The longer ones first.
const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=", "%=", "&=",
    "^=", "|=", "##",
];

/// A backslash joins a line to the next, even inside a word or a comment. A comment counts as a space.
pub fn lines(text: &str, file: usize) -> Vec<Vec<Token>> {
    let (mut joined, mut line_starts) = (String::new(), Vec::new());
    for line in text.split('\n') {
        line_starts.push(joined.len());
        match line.strip_suffix('\\') {
            Some(start) => joined.push_str(start),
            None => joined.extend([line, "\n"]),
        }
    }

    let (mut lines, mut line) = (Vec::new(), Vec::new());
    let (mut rest, mut follows_space) = (&joined[..], true);
    while let Some(first) = rest.chars().next() {
        let blank = blank_length(rest, first);
        let length = blank.unwrap_or_else(|| token_length(rest, first));
        if first == '\n' {
            lines.push(std::mem::take(&mut line));
        } else if blank.is_none() {
            let place = Place { file, line: line_starts.partition_point(|&start| start <= joined.len() - rest.len()) };
            line.push(Token { text: rest[..length].into(), place, follows_space, is_painted: false });
        }
        (rest, follows_space) = (&rest[length..], blank.is_some());
    }
    lines.push(line);
    lines
}

/// That of the comment or the white space that `text` begins with, if it does.
fn blank_length(text: &str, first: char) -> Option<usize> {
    if text.starts_with("//") {
        Some(text.find('\n').unwrap_or(text.len()))
    } else if let Some(comment) = text.strip_prefix("/*") {
        Some(comment.find("*/").map_or(text.len(), |end| end + 4))
    } else {
        first.is_whitespace().then_some(first.len_utf8())
    }
}

fn token_length(text: &str, first: char) -> usize {
    let is_word_character = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if first.is_ascii_digit() || first == '.' && text[1..].starts_with(|c: char| c.is_ascii_digit()) {
        number_length(text)
    } else if is_word_character(first) {
        text.find(|c| !is_word_character(c)).unwrap_or(text.len())
    } else {
        OPERATORS
            .iter()
            .find(|operator| text.starts_with(**operator))
            .map_or(first.len_utf8(), |operator| operator.len())
    }
}

fn number_length(text: &str) -> usize {
    let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let mut previous = b' ';
    let length = text.bytes().position(|byte| {
        let is_exponents_sign = b"+-".contains(&byte) && b"eE".contains(&previous) && !is_hexadecimal;
        previous = byte;
        !(byte.is_ascii_alphanumeric() || b"._".contains(&byte) || is_exponents_sign)
    });
    length.unwrap_or(text.len())
}
