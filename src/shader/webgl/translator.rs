//! The state of a translation. `statements.rs`, `declarations.rs` and `expressions.rs` hold its steps.
//!
//! It is a recursive descent that copies the tokens, and adds what WebGL guarantees. It checks nothing: what it does not
//! understand goes through as it is, for the driver to refuse.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::lexer::{Fault, Place, Token};
use super::types::Type;

/// Before each of the author's own names, as in a browser. So none can be a keyword of the driver's, or one of ours.
pub const OWN_PREFIX: &str = "tr_0";
/// Of brackets and blocks.
const MAX_DEPTH: usize = 256;

#[derive(Clone)]
pub struct Symbol {
    pub translated_name: String,
    pub kind: SymbolKind,
    /// A function's is that of its result.
    pub of_type: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Variable,
    Function,
    Struct,
}

/// What the code was found to have, or to need.
#[derive(Default)]
pub struct Findings {
    /// The names that it uses and does not declare.
    pub undeclared: BTreeSet<Rc<str>>,
    /// The parameter types of each function that it defines.
    pub definitions: BTreeMap<Rc<str>, Vec<Vec<Rc<str>>>>,
    /// The samplers that it declares, or reads, as cubes.
    pub cube_samplers: BTreeSet<Rc<str>>,
    pub samplers: BTreeSet<Rc<str>>,
    /// What the driver calls the fields of its structs.
    pub fields: HashMap<Rc<str>, String>,
    /// Its own `out` variable.
    pub output: Option<String>,
    /// Statements that zero its global arrays and structs.
    pub start_up: String,
    pub has_loops: bool,
}

pub struct Translator {
    tokens: Vec<Token>,
    /// Of the next token.
    at: usize,
    depth: usize,
    /// The innermost last.
    scopes: Vec<HashMap<Rc<str>, Symbol>>,
    pub out: Vec<(String, Place)>,
    pub findings: Findings,
    /// The expression may have to be constant, so it cannot call a function of ours.
    pub is_in_constant: bool,
    /// The innermost brackets are those of a constructor or a built-in function that has no `out` parameter.
    pub is_in_built_in_call: bool,
}

impl Translator {
    pub fn new(mut tokens: Vec<Token>) -> Self {
        // A picture must not depend on the API, and desktop GLSL computes everything in full precision.
        tokens.retain(|token| !["lowp", "mediump", "highp"].contains(&&*token.text));
        let (out, findings) = (Vec::new(), Findings::default());
        Self {
            tokens,
            at: 0,
            depth: 0,
            scopes: vec![HashMap::new()],
            out,
            findings,
            is_in_constant: false,
            is_in_built_in_call: false,
        }
    }

    /// The token so many after the next one. It is empty past the end.
    pub fn peek(&self, ahead: usize) -> &str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    /// The token that was taken last.
    pub fn previous(&self) -> &str {
        self.at.checked_sub(1).map_or("", |at| &self.tokens[at].text)
    }

    pub fn is_name(&self, ahead: usize) -> bool {
        self.tokens.get(self.at + ahead).is_some_and(Token::is_name)
    }

    /// Moves past the next token, and does not copy it.
    pub fn take(&mut self) -> Rc<str> {
        let text = self.tokens.get(self.at).map(|token| token.text.clone());
        self.at += usize::from(text.is_some());
        text.unwrap_or_default()
    }

    /// Adds text at the place of the token that was taken last.
    pub fn write(&mut self, text: impl Into<String>) {
        self.out.push((text.into(), self.place()));
    }

    pub fn copy(&mut self) {
        let text = self.take();
        self.write(&*text);
    }

    /// Copies the next token if it is this one.
    pub fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek(0) == text;
        if is_next {
            self.copy();
        }
        is_next
    }

    /// What has been written since `out` had this length.
    pub fn written_since(&self, start: usize) -> String {
        Vec::from_iter(self.out[start..].iter().map(|(text, _)| text.as_str())).join(" ")
    }

    /// How often the whole code has this token.
    pub fn count(&self, text: &str) -> usize {
        self.tokens.iter().filter(|token| token.is(text)).count()
    }

    pub fn is_declared_uniform(&self, type_name: &str) -> bool {
        self.tokens.windows(2).any(|pair| pair[0].is("uniform") && pair[1].is(type_name))
    }

    fn place(&self) -> Place {
        self.tokens.get(self.at.saturating_sub(1)).map_or(Place::default(), |token| token.place)
    }

    pub fn fault(&self, cause: String) -> Fault {
        Fault { place: self.place(), cause }
    }

    pub fn is_global(&self) -> bool {
        self.scopes.len() == 1
    }

    pub fn look_up(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    pub fn declare(&mut self, name: Rc<str>, symbol: Symbol) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name, symbol);
        }
    }

    /// Runs a step that may recur.
    pub fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(self.fault(format!("it is nested past the limit of {MAX_DEPTH}")));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    pub fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        self.scopes.push(HashMap::new());
        let result = self.nested(step);
        self.scopes.pop();
        result
    }
}

pub fn own_name(name: &str) -> String {
    format!("{OWN_PREFIX}{name}")
}
