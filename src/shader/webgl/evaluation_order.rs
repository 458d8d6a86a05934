//! Keeps an expression's operands in their order, from left to right.
//!
//! Mesa carries out an expression's assignments first, and only then reads its variables. So in `vec2(a, a = 2.)` it
//! reads the new `a`. It does make calls in their order, so such a variable is read through a function.

use super::translator::{SymbolKind, Translator};
use super::types::Type;

const CHANGES: [&str; 13] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--"];
const STEPS: [&str; 2] = ["++", "--"];
/// Those for which there is a `tr_read_now`.
const TYPES: [&str; 6] = ["int", "uint", "float", "vec2", "vec3", "vec4"];
/// In tokens.
const LOOK_AHEAD: usize = 200;

impl Translator {
    /// Whether the next token is a variable that the rest of its statement changes.
    pub fn is_changed_later(&self) -> bool {
        let name = self.peek(0);
        let is_plain_variable = self.look_up(name).is_some_and(|symbol| {
            symbol.kind == SymbolKind::Variable && matches!(&symbol.of_type, Type::Basic(it) if TYPES.contains(&&**it))
        });
        if !is_plain_variable || self.is_in_constant || STEPS.contains(&self.previous()) {
            return false;
        }
        let rest = (1..LOOK_AHEAD).take_while(|&ahead| ![";", "{", "}", ""].contains(&self.peek(ahead)));
        rest.filter(|&ahead| self.peek(ahead) == name).any(|ahead| {
            let length = match self.peek(ahead + 1) {
                "." => 3,
                "[" => 4,
                _ => 1,
            };
            CHANGES.contains(&self.peek(ahead + length)) || STEPS.contains(&self.peek(ahead - 1))
        })
    }

    /// Wraps the operand that was written from `start` on, unless it is, or may be, written to.
    pub fn read_now(&mut self, start: usize, follows_bracket_or_comma: bool) {
        let is_whole_argument = follows_bracket_or_comma && [",", ")"].contains(&self.peek(0));
        let may_be_out_parameter = is_whole_argument && !self.is_in_built_in_call;
        if !may_be_out_parameter && !CHANGES.contains(&self.peek(0)) && self.peek(0) != "(" {
            self.out[start].0.insert_str(0, "tr_read_now(");
            self.write(")");
        }
    }
}
