//! Statements, which are copied. They matter for their scopes.

use super::lexer::Fault;
use super::translator::Translator;

impl Translator {
    pub fn whole_shader(&mut self) -> Result<(), Fault> {
        while !self.peek(0).is_empty() {
            // Desktop GLSL does not allow a spare semicolon here.
            if self.peek(0) == ";" { _ = self.take() } else { self.statement()? }
        }
        Ok(())
    }

    /// Those of a block, up to its `}`. Says whether the last is a `return`.
    pub fn statements(&mut self) -> Result<bool, Fault> {
        let mut ends_in_return = false;
        while !["}", ""].contains(&self.peek(0)) {
            ends_in_return = self.peek(0) == "return";
            self.statement()?;
        }
        Ok(ends_in_return)
    }

    /// It always takes at least one token, unless there are none.
    fn statement(&mut self) -> Result<(), Fault> {
        match self.peek(0) {
            "{" => self.scoped(Self::block),
            "if" => self.nested(Self::conditional),
            "for" | "while" | "do" => self.scoped(Self::loop_statement),
            "switch" => {
                self.copy();
                self.brackets().map(drop)
            }
            "case" | "default" if self.look_up(self.peek(0)).is_none() => {
                self.copy();
                while !self.accept(":") && !self.peek(0).is_empty() {
                    self.constant(Self::operand)?;
                }
                Ok(())
            }
            "precision" => {
                while ![";", ""].contains(&&*self.take()) {}
                Ok(())
            }
            _ if self.is_at_declaration() => self.declaration(false),
            _ => self.simple_statement(),
        }
    }

    fn block(&mut self) -> Result<(), Fault> {
        self.copy();
        self.statements()?;
        self.copy();
        Ok(())
    }

    /// An expression, or a jump.
    fn simple_statement(&mut self) -> Result<(), Fault> {
        let start = self.out.len();
        self.accept("return");
        self.expressions()?;
        if !self.accept(";") && self.out.len() == start {
            self.copy();
        }
        Ok(())
    }

    /// A chain of `else if` can be long, so it is not a recursion.
    fn conditional(&mut self) -> Result<(), Fault> {
        while self.accept("if") {
            self.brackets()?;
            self.scoped(Self::statement)?;
            if !self.accept("else") {
                return Ok(());
            }
        }
        self.scoped(Self::statement)
    }

    fn loop_statement(&mut self) -> Result<(), Fault> {
        self.findings.has_loops = true;
        if self.accept("do") {
            self.statement()?;
            self.accept("while");
            return self.simple_statement();
        }
        self.copy();
        self.accept("(");
        while ![")", "]", "{", "}", ""].contains(&self.peek(0)) {
            if self.is_at_declaration() { self.declaration(true)? } else { self.simple_statement()? }
        }
        self.accept(")");
        self.statement()
    }
}
