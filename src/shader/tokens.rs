//! The user's GLSL as tokens, which can be edited and then put back on their lines.
//!
//! Conditionals are left to the driver, so an edit must be right whichever branch is taken.

use std::ops::Range;

use super::line::{Line, Owner};

pub struct Token {
    /// A word, a number or one other character. An edit may put anything here, line breaks too.
    pub text: String,
    space_before: String,
    pub line: usize,
    /// The name of the directive that it is in.
    pub directive: Option<Directive>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Directive {
    If,
    Else,
    Endif,
    Define,
    Undefine,
    Extension,
    Other,
}

impl Directive {
    pub fn of(line: &str) -> Option<Self> {
        let rest = line.trim_start().strip_prefix('#')?.trim_start();
        Some(match rest.split(|c| !is_word_character(c)).next() {
            Some("if" | "ifdef" | "ifndef") => Self::If,
            Some("elif" | "else") => Self::Else,
            Some("endif") => Self::Endif,
            Some("define") => Self::Define,
            Some("undef") => Self::Undefine,
            Some("extension") => Self::Extension,
            _ => Self::Other,
        })
    }
}

/// A statement outside any function that declares variables, such as `uniform float a, b[2];`.
pub struct Declaration {
    /// Its tokens, with the semicolon last.
    pub tokens: Vec<usize>,
    /// For each variable: its name's token, and its own span of `tokens`, without a comma.
    pub variables: Vec<(usize, Range<usize>)>,
    pub is_conditional: bool,
}

pub struct Code {
    pub tokens: Vec<Token>,
    lines: Vec<Line>,
}

pub fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Its words and numbers, and each character between them.
pub fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let word = text.find(|c| !is_word_character(c)).unwrap_or(text.len());
        let (piece, rest) = text.split_at(word.max(first.len_utf8()));
        text = rest;
        Some(piece)
    })
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

impl Code {
    /// Only the user's own lines become tokens.
    pub fn new(lines: Vec<Line>) -> Self {
        let (mut tokens, mut continued) = (Vec::new(), None);
        for (number, line) in lines.iter().enumerate().filter(|(_, line)| line.owner == Owner::Shader) {
            let directive = continued.or(Directive::of(&line.text));
            continued = directive.filter(|_| line.text.ends_with('\\'));
            let mut space = String::new();
            for piece in pieces(&line.text) {
                if piece.trim().is_empty() {
                    space.push_str(piece);
                } else {
                    let space_before = std::mem::take(&mut space);
                    tokens.push(Token { text: piece.to_owned(), space_before, line: number, directive });
                }
            }
        }
        Self { tokens, lines }
    }

    pub fn into_lines(self) -> Vec<Line> {
        let mut tokens = self.tokens.into_iter().peekable();
        let mut lines = Vec::new();
        for (number, line) in self.lines.into_iter().enumerate() {
            if line.owner != Owner::Shader {
                lines.push(line);
                continue;
            }
            let own = std::iter::from_fn(|| tokens.next_if(|token| token.line == number));
            let text: String = own.flat_map(|token| [token.space_before, token.text]).collect();
            lines.extend(text.split('\n').map(|text| Line { text: text.to_owned(), ..line.clone() }));
        }
        lines
    }

    pub fn text(&self, token: usize) -> &str {
        self.tokens.get(token).map_or("", |token| &token.text)
    }

    pub fn count(&self, word: &str) -> usize {
        self.tokens.iter().filter(|token| token.text == word).count()
    }

    /// Whether this token is the `#` of a directive.
    pub fn starts_directive(&self, at: usize) -> bool {
        self.text(at) == "#"
            && (at == 0 || self.tokens[at - 1].line != self.tokens[at].line && self.text(at - 1) != "\\")
    }

    /// The tokens that follow a type, `struct` or `#define`, in any scope.
    pub fn declared_names(&self) -> impl Iterator<Item = usize> {
        let declares = |before: &str| is_name(before) && !["return", "else", "case", "do"].contains(&before);
        (1..self.tokens.len()).filter(move |&at| {
            let is_code = matches!(self.tokens[at].directive, None | Some(Directive::Define));
            let is_one_statement = self.tokens[at].directive == self.tokens[at - 1].directive;
            is_code && is_one_statement && is_name(self.text(at)) && declares(self.text(at - 1))
        })
    }

    pub fn macros(&self) -> impl Iterator<Item = &str> {
        let is_define = |&at: &usize| self.starts_directive(at) && self.tokens[at].directive == Some(Directive::Define);
        (0..self.tokens.len()).filter(is_define).map(|at| self.text(at + 2)).filter(|name| is_name(name))
    }

    pub fn declarations(&self) -> Vec<Declaration> {
        let (mut found, mut statement) = (Vec::new(), Vec::new());
        // The depth of braces now, and at the start of each open conditional.
        let (mut depth, mut depths) = (0_usize, Vec::new());
        for (at, token) in self.tokens.iter().enumerate() {
            match (token.directive, token.text.as_str()) {
                (Some(_), _) if !self.starts_directive(at) => {}
                (Some(Directive::If), _) => depths.push(depth),
                (Some(Directive::Else), _) => depth = depths.last().copied().unwrap_or(depth),
                (Some(Directive::Endif), _) => _ = depths.pop(),
                (Some(_), _) => {}
                (None, "{" | "}") => {
                    depth = if token.text == "{" { depth + 1 } else { depth.saturating_sub(1) };
                    statement.clear();
                }
                (None, _) if depth > 0 => {}
                (None, text) => {
                    statement.push(at);
                    if text == ";" {
                        let tokens = std::mem::take(&mut statement);
                        let variables = self.variables(&tokens);
                        found.push(Declaration { tokens, variables, is_conditional: !depths.is_empty() });
                    }
                }
            }
        }
        found.retain(|declaration| !declaration.variables.is_empty());
        found
    }

    /// None if the statement declares a function.
    pub fn variables(&self, statement: &[usize]) -> Vec<(usize, Range<usize>)> {
        let mut variables = Vec::new();
        let (mut depth, mut name, mut is_in_value) = (0_usize, None, false);
        for (place, &at) in statement.iter().enumerate() {
            match self.text(at) {
                "(" if depth == 0 && !is_in_value && self.text(at.wrapping_sub(1)) != "layout" => return Vec::new(),
                "(" | "[" => depth += 1,
                ")" | "]" => depth = depth.saturating_sub(1),
                _ if depth > 0 => {}
                "=" => is_in_value = true,
                "," | ";" => {
                    variables.extend(name.take().map(|start: usize| (statement[start], start..place)));
                    is_in_value = false;
                }
                word if !is_in_value && is_name(word) => name = Some(place),
                _ => {}
            }
        }
        variables
    }

    /// The first of a declaration's qualifiers and type that is one of `words`.
    pub fn qualifier(&self, declaration: &Declaration, words: &[&str]) -> Option<usize> {
        let before_names = &declaration.tokens[..declaration.variables[0].1.start];
        before_names.iter().copied().find(|&at| words.contains(&self.text(at)))
    }

    /// Takes variables out of a declaration, and the whole of it if none is left.
    pub fn remove(&mut self, declaration: &Declaration, is_unwanted: impl Fn(&str) -> bool) {
        let Declaration { tokens, variables, .. } = declaration;
        let unwanted: Vec<bool> = variables.iter().map(|(name, _)| is_unwanted(self.text(*name))).collect();
        let last_kept = unwanted.iter().rposition(|unwanted| !unwanted);
        let mut erase = |span: Range<usize>| tokens[span].iter().for_each(|&at| self.tokens[at].text.clear());
        let Some(last_kept) = last_kept else { return erase(0..tokens.len()) };
        for (index, (_, span)) in variables.iter().enumerate().filter(|(index, _)| unwanted[*index]) {
            // With the comma on the side of those that stay.
            erase(if index < last_kept { span.start..span.end + 1 } else { span.start - 1..span.end });
        }
    }
}
