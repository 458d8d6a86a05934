//! Macro expansion, by the rules that GLSL takes from C.

use std::collections::HashMap;
use std::rc::Rc;

use super::lexer::{Fault, Token};

/// Tokens that one shader's macros may make, and calls within the arguments of calls.
const MAX_TOKENS: usize = 5_000_000;
const MAX_DEPTH: usize = 200;

struct Macro {
    /// None if it is not called like a function.
    parameters: Option<Vec<Rc<str>>>,
    body: Vec<Token>,
}

#[derive(Default)]
pub struct Macros {
    defined: HashMap<Rc<str>, Rc<Macro>>,
    /// Those whose bodies are being read.
    active: Vec<Rc<str>>,
    tokens_made: usize,
}

/// What is yet to be read, the last first.
enum Pending {
    Token(Token),
    EndOfMacro,
}

impl Macros {
    /// `rest` follows the name on a `#define` line.
    pub fn define(&mut self, name: &Token, rest: &[Token]) -> Result<(), Fault> {
        let mut definition = Macro { parameters: None, body: rest.to_vec() };
        if rest.first().is_some_and(|first| first.is("(") && !first.follows_space) {
            let end =
                rest.iter().position(|token| token.is(")")).ok_or_else(|| name.fault("its parameters lack a `)`"))?;
            let names = rest[1..end].iter().filter(|token| !token.is(",")).map(|token| token.text.clone());
            definition = Macro { parameters: Some(names.collect()), body: rest[end + 1..].to_vec() };
        }
        self.defined.insert(name.text.clone(), Rc::new(definition));
        Ok(())
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn has(&self, name: &str) -> bool {
        self.defined.contains_key(name) || name == "__LINE__"
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, Fault> {
        self.expand_within(tokens, 0)
    }

    fn expand_within(&mut self, tokens: Vec<Token>, depth: usize) -> Result<Vec<Token>, Fault> {
        let mut pending = Vec::from_iter(tokens.into_iter().rev().map(Pending::Token));
        let mut expanded = Vec::new();
        while let Some(name) = self.next(&mut pending) {
            let definition = self.defined.get(&name.text).filter(|_| !name.is_painted).cloned();
            let Some(definition) = definition.filter(|it| it.parameters.is_none() || is_call_next(&pending)) else {
                expanded.push(if name.is("__LINE__") {
                    Token { text: name.place.line.to_string().into(), ..name }
                } else {
                    name
                });
                continue;
            };
            let arguments = match &definition.parameters {
                Some(parameters) => self.arguments(&name, parameters.len(), &mut pending)?,
                None => Vec::new(),
            };
            if depth > MAX_DEPTH {
                return Err(name.fault(format!("its macro calls are nested past the limit of {MAX_DEPTH}")));
            }
            let body = self.substitute(&name, &definition, &arguments, depth)?;
            self.active.push(name.text);
            pending.push(Pending::EndOfMacro);
            pending.extend(body.into_iter().rev().map(Pending::Token));
        }
        Ok(expanded)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::EndOfMacro => _ = self.active.pop(),
                Pending::Token(token) => {
                    return Some(Token { is_painted: token.is_painted || self.active.contains(&token.text), ..token });
                }
            }
        }
    }

    /// Reads from a call's `(` to its `)`.
    fn arguments(&mut self, name: &Token, count: usize, pending: &mut Vec<Pending>) -> Result<Vec<Vec<Token>>, Fault> {
        self.next(pending);
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let token =
                self.next(pending).ok_or_else(|| name.fault(format!("the macro {} lacks its `)`", name.text)))?;
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            match depth {
                -1 => break,
                0 if token.is(",") => arguments.push(std::mem::take(&mut argument)),
                _ => argument.push(token),
            }
        }
        if count > 0 || !argument.is_empty() {
            arguments.push(argument);
        }
        if arguments.len() != count {
            return Err(name.fault(format!(
                "the macro {} takes {count} arguments, not {}",
                name.text,
                arguments.len()
            )));
        }
        Ok(arguments)
    }

    /// The body with the arguments in it. Its own tokens take the place of the call.
    fn substitute(
        &mut self,
        name: &Token,
        definition: &Macro,
        arguments: &[Vec<Token>],
        depth: usize,
    ) -> Result<Vec<Token>, Fault> {
        let mut body: Vec<Token> = Vec::new();
        let mut expansions: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        let is_paste = |index: usize| definition.body.get(index).is_some_and(|token| token.is("##"));
        for (index, token) in definition.body.iter().enumerate().filter(|&(index, _)| !is_paste(index)) {
            let follows_paste = is_paste(index.wrapping_sub(1));
            let mut piece = match definition.parameters.iter().flatten().position(|parameter| *parameter == token.text)
            {
                Some(number) if follows_paste || is_paste(index + 1) => arguments[number].clone(),
                Some(number) => match &mut expansions[number] {
                    Some(known) => known.clone(),
                    unknown => unknown.insert(self.expand_within(arguments[number].clone(), depth + 1)?).clone(),
                },
                None => vec![Token { place: name.place, ..token.clone() }],
            };
            if let Some(left) = body.last_mut().filter(|_| follows_paste && !piece.is_empty()) {
                left.text = format!("{}{}", left.text, piece.remove(0).text).into();
            }
            self.tokens_made += piece.len();
            if self.tokens_made > MAX_TOKENS {
                return Err(name.fault(format!("its macros expand past the limit of {MAX_TOKENS} tokens")));
            }
            body.append(&mut piece);
        }
        Ok(body)
    }
}

fn is_call_next(pending: &[Pending]) -> bool {
    let next = pending.iter().rev().find(|item| matches!(item, Pending::Token(_)));
    matches!(next, Some(Pending::Token(token)) if token.is("("))
}
