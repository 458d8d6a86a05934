//! Expressions. Indices are clamped, and built-in functions give what a browser's do where GLSL leaves that open.

use std::rc::Rc;

use super::builtins;
use super::lexer::Fault;
use super::translator::{SymbolKind, Translator};
use super::types::Type;

/// What ends an expression.
const ENDS: [&str; 6] = [",", ";", ")", "]", "}", ""];

/// What is known of an operand.
#[derive(Default)]
pub struct Operand {
    /// It is only a guess, unless there is a `path`.
    of_type: Type,
    /// For a variable or a part of one: an expression of the same type that has no side effects.
    path: Option<String>,
}

impl Translator {
    pub fn constant<T>(&mut self, step: fn(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        let was_in_constant = std::mem::replace(&mut self.is_in_constant, true);
        let result = step(self);
        self.is_in_constant = was_in_constant;
        result
    }

    /// Up to a comma or a closing bracket. Its type is taken to be that of its longest vector.
    pub fn expression(&mut self) -> Result<Type, Fault> {
        let mut operands = Vec::new();
        while !ENDS.contains(&self.peek(0)) {
            operands.push(self.operand()?.of_type);
        }
        Ok(longest(operands))
    }

    /// With commas between them.
    pub fn expressions(&mut self) -> Result<Vec<Type>, Fault> {
        let mut types = vec![self.expression()?];
        while self.accept(",") {
            types.push(self.expression()?);
        }
        Ok(types)
    }

    /// An opening bracket, its expressions, and the closing one.
    pub fn brackets(&mut self) -> Result<Vec<Type>, Fault> {
        let callee = self.previous();
        let is_built_in_call = Type::built_in(callee).is_some() || !builtins::signatures(callee).is_empty();
        let is_built_in_call = is_built_in_call && self.look_up(callee).is_none();
        let was_in_built_in_call = std::mem::replace(&mut self.is_in_built_in_call, is_built_in_call);
        self.copy();
        let types = self.nested(Self::expressions)?;
        self.is_in_built_in_call = was_in_built_in_call;
        _ = self.accept(")") || self.accept("]") || self.accept("}");
        Ok(types)
    }

    /// A name or a bracket, with the fields and the indices after it. Any other token is copied by itself.
    pub fn operand(&mut self) -> Result<Operand, Fault> {
        let (start, is_changed_later) = (self.out.len(), self.is_changed_later());
        let follows_bracket_or_comma = ["(", ","].contains(&self.previous());
        let mut operand = if self.is_name(0) {
            self.name()?
        } else if ["(", "{"].contains(&self.peek(0)) {
            Operand { of_type: self.brackets()?.pop().unwrap_or_default(), path: None }
        } else {
            self.copy();
            return Ok(Operand::default());
        };
        loop {
            operand = match self.peek(0) {
                "." if self.is_name(1) => self.field(operand),
                "[" => self.nested(|translator| translator.index(operand))?,
                _ => break,
            };
        }
        if is_changed_later {
            self.read_now(start, follows_bracket_or_comma);
        }
        Ok(operand)
    }

    fn name(&mut self) -> Result<Operand, Fault> {
        let name = self.take();
        let Some(symbol) = self.look_up(&name).cloned() else { return self.built_in(name) };
        self.write(&symbol.translated_name);
        if symbol.kind == SymbolKind::Function && self.peek(0) == "(" {
            self.brackets()?;
        }
        let path = (symbol.kind == SymbolKind::Variable).then_some(symbol.translated_name);
        Ok(Operand { of_type: symbol.of_type, path })
    }

    fn built_in(&mut self, name: Rc<str>) -> Result<Operand, Fault> {
        self.findings.undeclared.insert(name.clone());
        let translated_name = match &*name {
            "smoothstep" if !self.is_in_constant => "tr_smoothstep",
            other => builtins::replacement(other).unwrap_or(other),
        };
        self.write(translated_name);
        if self.peek(0) != "(" {
            let element = match &*name {
                "iChannelResolution" => Type::vector(3),
                "iChannelTime" => Type::vector(1),
                _ => return Ok(Operand::default()),
            };
            return Ok(Operand { of_type: Type::Array(Rc::new(element)), path: Some(name.to_string()) });
        }
        let first_argument: Rc<str> = self.peek(1).into();
        let arguments = if &*name == "pow" { self.nested(Self::power)? } else { self.brackets()? };
        let is_cube_look_up = ["texture", "textureLod", "textureGrad", "textureCube"].contains(&&*name)
            && arguments.get(1).and_then(Type::length) == Some(3);
        if is_cube_look_up && first_argument.starts_with("iChannel") {
            self.findings.cube_samplers.insert(first_argument);
        }
        let of_type = match &*name {
            "length" | "dot" | "distance" => Type::vector(1),
            _ if name.starts_with("tex") => Type::vector(4),
            _ => Type::built_in(&name).unwrap_or_else(|| longest(arguments)),
        };
        Ok(Operand { of_type, path: None })
    }

    /// The arguments of `pow`. A browser takes the magnitude of the base, where other drivers give a NaN.
    fn power(&mut self) -> Result<Vec<Type>, Fault> {
        self.copy();
        self.write("abs(");
        let base = self.expression()?;
        self.write(")");
        self.expressions()?;
        self.accept(")");
        Ok(vec![base])
    }

    fn field(&mut self, of: Operand) -> Operand {
        self.copy();
        let name = self.take();
        let fields = if let Type::Struct(fields) = &of.of_type { &fields[..] } else { &[] };
        let (translated_name, of_type) =
            match (fields.iter().find(|field| field.name == name), self.findings.fields.get(&name)) {
                (Some(field), _) => (field.translated_name.clone(), field.of_type.clone()),
                (None, Some(known)) if **known != *name => (known.clone(), Type::Other),
                (None, _) => (name.to_string(), Type::vector(name.len().min(4))),
            };
        self.write(&translated_name);
        let is_known = !matches!(of.of_type, Type::Other);
        Operand { of_type, path: of.path.filter(|_| is_known).map(|path| format!("{path}.{translated_name}")) }
    }

    fn index(&mut self, of: Operand) -> Result<Operand, Fault> {
        let is_literal = self.peek(1).starts_with(|c: char| c.is_ascii_digit()) && self.peek(2) == "]";
        let last = match (&of.path, &of.of_type) {
            (Some(path), Type::Array(_)) => Some(format!("{path}.length() - 1")),
            (Some(_), other) => other.length().map(|length| (length - 1).to_string()),
            (None, _) => None,
        };
        if let Some(last) = last.filter(|_| !is_literal) {
            self.copy();
            self.write("clamp(int((");
            self.expressions()?;
            self.write(format!(")), 0, {last})"));
            self.accept("]");
        } else {
            self.brackets()?;
        }
        Ok(Operand { of_type: of.of_type.element(), path: of.path.map(|path| format!("{path}[0]")) })
    }
}

fn longest(types: Vec<Type>) -> Type {
    types.into_iter().max_by_key(|of_type| (of_type.length(), !matches!(of_type, Type::Other))).unwrap_or_default()
}
