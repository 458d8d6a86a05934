//! The value of the expression in an `#if` or an `#elif`.

use super::lexer::{Fault, Token};
use super::macros::Macros;

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
/// This bounds the recursion.
const MAX_TOKENS: usize = 1000;

pub fn holds(directive: &Token, tokens: &[Token], macros: &mut Macros) -> Result<bool, Fault> {
    let tokens = macros.expand(with_defined_answered(tokens, macros))?;
    let words = Vec::from_iter(tokens.iter().map(|token| &*token.text));
    let mut rest = &words[..];
    let value = if words.len() <= MAX_TOKENS { binary(&mut rest, 0) } else { None };
    match value.filter(|_| rest.is_empty()) {
        Some(value) => Ok(value != 0),
        None => Err(directive.fault(format!("`{:.80}` is not an expression of whole numbers", words.join(" ")))),
    }
}

fn with_defined_answered(mut tokens: &[Token], macros: &Macros) -> Vec<Token> {
    let mut answered = Vec::new();
    loop {
        let (name, rest) = match tokens {
            [word, open, name, close, rest @ ..] if word.is("defined") && open.is("(") && close.is(")") => (name, rest),
            [word, name, rest @ ..] if word.is("defined") => (name, rest),
            [other, rest @ ..] => {
                answered.push(other.clone());
                tokens = rest;
                continue;
            }
            [] => return answered,
        };
        answered.push(Token { text: if macros.has(&name.text) { "1" } else { "0" }.into(), ..name.clone() });
        tokens = rest;
    }
}

/// By precedence climbing: takes operators of this level and tighter ones.
fn binary(words: &mut &[&str], least_level: usize) -> Option<i64> {
    let mut left = unary(words)?;
    while let Some(&operator) = words.first()
        && let Some(level) = LEVELS.iter().position(|level| level.contains(&operator))
        && level >= least_level
    {
        words.split_off_first();
        left = apply(operator, left, binary(words, level + 1)?);
    }
    Some(left)
}

fn apply(operator: &str, a: i64, b: i64) -> i64 {
    match operator {
        "||" => (a != 0 || b != 0).into(),
        "&&" => (a != 0 && b != 0).into(),
        "|" => a | b,
        "^" => a ^ b,
        "&" => a & b,
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        ">" => (a > b).into(),
        "<=" => (a <= b).into(),
        ">=" => (a >= b).into(),
        "<<" => a.wrapping_shl(b as u32),
        ">>" => a.wrapping_shr(b as u32),
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => a.checked_div(b).unwrap_or(0),
        _ => a.checked_rem(b).unwrap_or(0),
    }
}

fn unary(words: &mut &[&str]) -> Option<i64> {
    match *words.split_off_first()? {
        "+" => unary(words),
        "-" => Some(unary(words)?.wrapping_neg()),
        "~" => Some(!unary(words)?),
        "!" => Some((unary(words)? == 0).into()),
        "(" => binary(words, 0).filter(|_| words.split_off_first() == Some(&")")),
        // GLSL ES refuses a name that is no macro, but desktop GLSL takes it for 0.
        word if word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') => Some(0),
        word => {
            let digits = word.trim_end_matches(['u', 'U']).to_lowercase();
            match digits.strip_prefix("0x") {
                Some(digits) => i64::from_str_radix(digits, 16).ok(),
                None => i64::from_str_radix(&digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
            }
        }
    }
}
