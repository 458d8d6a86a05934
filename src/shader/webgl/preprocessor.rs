//! The GLSL ES preprocessor, with `#include`. What comes out has no directives and no macros.

use super::condition;
use super::lexer::{self, Fault, Token};
use super::macros::Macros;
use crate::limits;
use crate::shader::includes::{self, Includes};
use crate::shader::library::File;

/// WebGL's extensions that GLSL 3.30 and GLSL ES 3.00 have built in.
const BUILT_IN_EXTENSIONS: [&str; 4] =
    ["GL_OES_standard_derivatives", "GL_EXT_shader_texture_lod", "GL_EXT_frag_depth", "GL_EXT_draw_buffers"];

/// An `#if` whose `#endif` is yet to come.
struct Conditional {
    opening: Token,
    is_in_taken_branch: bool,
    /// One of its branches has been taken, or none can be.
    is_settled: bool,
}

pub struct Preprocessor<'a> {
    includes: Includes<'a>,
    /// Those that have been read, as places number them.
    pub files: Vec<File>,
    pub macros: Macros,
    pub tokens: Vec<Token>,
    /// The `#extension` lines that the driver must see.
    pub extensions: Vec<String>,
    /// The version of desktop GLSL that has what the code asks for.
    pub version: u32,
    /// Code whose macros are not yet expanded, since a call may go on over several lines.
    waiting: Vec<Token>,
}

impl<'a> Preprocessor<'a> {
    pub fn new(includes: Includes<'a>) -> Self {
        let (tokens, waiting, macros) = (Vec::new(), Vec::new(), Macros::default());
        let mut preprocessor =
            Self { includes, files: Vec::new(), macros, tokens, extensions: Vec::new(), version: 330, waiting };
        for (name, value) in
            [("GL_ES", "1"), ("__VERSION__", "300"), ("__FILE__", "0"), ("GL_FRAGMENT_PRECISION_HIGH", "1")]
        {
            preprocessor.define(name, value);
        }
        for name in ["HW_PERFORMANCE", "GL_OES_standard_derivatives"] {
            preprocessor.define(name, "1");
        }
        preprocessor
    }

    /// As `#define` would.
    pub fn define(&mut self, name: &str, value: &str) {
        if let [name, rest @ ..] = &lexer::lines(&format!("{name} {value}"), 0).concat()[..] {
            // Only a list of parameters that is not closed can fail, and then the name stays undefined.
            let _ = self.macros.define(name, rest);
        }
    }

    pub fn read(&mut self, file: &File) -> Result<(), Fault> {
        self.read_within(file, 0)?;
        self.flush()
    }

    fn read_within(&mut self, file: &File, depth: usize) -> Result<(), Fault> {
        self.files.push(file.clone());
        let mut open: Vec<Conditional> = Vec::new();
        for line in lexer::lines(&file.written, self.files.len() - 1) {
            let is_active = open.last().is_none_or(|conditional| conditional.is_in_taken_branch);
            match &line[..] {
                [hash, directive, rest @ ..] if hash.is("#") => {
                    let is_conditional = self.follow_conditional(directive, rest, &mut open, is_active)?;
                    if !is_conditional && is_active {
                        self.obey(directive, rest, depth)?;
                    }
                }
                [hash] if hash.is("#") => {}
                _ if is_active => self.waiting.extend(line),
                _ => {}
            }
        }
        open.last().map_or(Ok(()), |conditional| Err(conditional.opening.fault("this conditional has no #endif")))
    }

    /// Says whether the directive was one of a conditional's.
    fn follow_conditional(
        &mut self,
        directive: &Token,
        rest: &[Token],
        open: &mut Vec<Conditional>,
        is_active: bool,
    ) -> Result<bool, Fault> {
        match &*directive.text {
            "if" | "ifdef" | "ifndef" => {
                open.push(Conditional {
                    opening: directive.clone(),
                    is_in_taken_branch: false,
                    is_settled: !is_active,
                });
            }
            "elif" | "else" | "endif" => {}
            _ => return Ok(false),
        }
        let mut conditional = open.pop().ok_or_else(|| directive.fault(format!("#{} has no #if", directive.text)))?;
        let is_defined = rest.first().is_some_and(|name| self.macros.has(&name.text));
        conditional.is_in_taken_branch = match &*directive.text {
            "endif" => return Ok(true),
            _ if conditional.is_settled => false,
            "ifdef" => is_defined,
            "ifndef" => !is_defined,
            "else" => true,
            _ => condition::holds(directive, rest, &mut self.macros)?,
        };
        conditional.is_settled |= conditional.is_in_taken_branch;
        open.push(conditional);
        Ok(true)
    }

    fn obey(&mut self, directive: &Token, rest: &[Token], depth: usize) -> Result<(), Fault> {
        let written: String =
            rest.iter().flat_map(|token| [if token.follows_space { " " } else { "" }, &token.text]).collect();
        if let Some(name) = includes::named_in(&format!("#{}{written}", directive.text)) {
            return self.include(directive, name, depth);
        }
        match (&*directive.text, rest) {
            ("define", [name, rest @ ..]) => {
                self.flush()?;
                self.macros.define(name, rest)?;
            }
            ("undef", [name, ..]) => {
                self.flush()?;
                self.macros.undefine(&name.text);
            }
            ("version", [number, profile @ ..]) => {
                self.set_version(number, profile.first().is_some_and(|it| it.is("es")))
            }
            ("extension", [name, ..]) if BUILT_IN_EXTENSIONS.contains(&&*name.text) => {}
            ("extension", _) => self.extensions.push(format!("#extension{written}")),
            ("pragma" | "line", _) => {}
            ("error", _) => return Err(directive.fault(format!("#error{written}"))),
            (other, _) => return Err(directive.fault(format!("`#{other}{written:.60}` is not a directive"))),
        }
        Ok(())
    }

    fn set_version(&mut self, number: &Token, is_es: bool) {
        self.define("__VERSION__", &number.text);
        self.version = match number.text.parse().unwrap_or(0) {
            310 | 320 if is_es => 450,
            version => version.max(330),
        };
        if !is_es && !number.is("100") {
            self.define("__VERSION__", &self.version.to_string());
            self.macros.undefine("GL_ES");
        }
    }

    /// A file is included once, however often it is asked for.
    fn include(&mut self, directive: &Token, name: &str, depth: usize) -> Result<(), Fault> {
        if depth == limits::INCLUDES {
            return Err(directive.fault(format!("the includes are nested past the limit of {}", limits::INCLUDES)));
        }
        let found =
            self.includes.find(name, &self.files[directive.place.file]).map_err(|cause| directive.fault(cause))?;
        if self.files.iter().any(|earlier| earlier.identity == found.identity) {
            return Ok(());
        }
        self.read_within(&found, depth + 1)
    }

    fn flush(&mut self) -> Result<(), Fault> {
        let mut expanded = self.macros.expand(std::mem::take(&mut self.waiting))?;
        self.tokens.append(&mut expanded);
        Ok(())
    }
}
