//! Declarations. In WebGL every variable, `out` parameter and missing return value starts at zero.

use std::rc::Rc;

use super::builtins;
use super::lexer::Fault;
use super::translator::{Symbol, SymbolKind, Translator, own_name};
use super::types::{Field, Type};

const QUALIFIERS: [&str; 15] = [
    "const",
    "uniform",
    "varying",
    "attribute",
    "in",
    "out",
    "inout",
    "invariant",
    "precise",
    "flat",
    "smooth",
    "noperspective",
    "centroid",
    "sample",
    "layout",
];
/// Fields in a struct, with those of the structs inside it.
const MAX_FIELDS: usize = 4096;

/// Where a variable's value comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Storage {
    Plain,
    Constant,
    Uniform,
    In,
    Out,
}

impl Translator {
    fn type_named(&self, name: &str) -> Option<Type> {
        match self.look_up(name) {
            Some(symbol) => (symbol.kind == SymbolKind::Struct).then(|| symbol.of_type.clone()),
            None => Type::built_in(name),
        }
    }

    /// In WebGL 1 some of these words are ordinary names, but no name is followed by another.
    fn is_at_qualifier(&self) -> bool {
        let word = self.peek(0);
        QUALIFIERS.contains(&word)
            && self.look_up(word).is_none()
            && (self.is_name(1) || word == "layout" && self.peek(1) == "(")
    }

    pub fn is_at_declaration(&self) -> bool {
        if self.is_at_qualifier() || self.peek(0) == "struct" {
            return true;
        }
        // A type may also begin a constructor, as in `float[2](a, b)`.
        let after_size = match self.peek(1) {
            "[" => (2..).find(|&ahead| ["]", ""].contains(&self.peek(ahead))).unwrap_or_default() + 1,
            _ => 1,
        };
        self.type_named(self.peek(0)).is_some() && (self.is_name(after_size) || self.peek(after_size) == ",")
    }

    /// Copies them, with their modern names.
    fn qualifiers(&mut self) -> Storage {
        let mut storage = Storage::Plain;
        while self.is_at_qualifier() {
            let word = self.take();
            storage = match &*word {
                "const" => Storage::Constant,
                "uniform" => Storage::Uniform,
                "in" | "varying" | "attribute" => Storage::In,
                "out" => Storage::Out,
                _ => storage,
            };
            if &*word == "layout" {
                while ![")", ""].contains(&&*self.take()) {}
            } else {
                self.write(if ["varying", "attribute"].contains(&&*word) { "in" } else { &word });
            }
        }
        storage
    }

    fn type_specifier(&mut self) -> Result<Type, Fault> {
        if self.accept("struct") {
            let defined = self.nested(Self::struct_definition)?;
            return self.array_sizes(defined);
        }
        let name = self.take();
        let of_type = self.type_named(&name).unwrap_or_default();
        self.write(self.look_up(&name).map_or(name.to_string(), |symbol| symbol.translated_name.clone()));
        self.array_sizes(of_type)
    }

    fn array_sizes(&mut self, mut of_type: Type) -> Result<Type, Fault> {
        while self.peek(0) == "[" {
            self.constant(Self::brackets)?;
            of_type = Type::Array(Rc::new(of_type));
            if of_type.leaves() > MAX_FIELDS {
                return Err(self.fault(format!("an array is nested past the limit of {MAX_FIELDS}")));
            }
        }
        Ok(of_type)
    }

    fn struct_definition(&mut self) -> Result<Type, Fault> {
        let name = if self.is_name(0) { self.take() } else { Rc::default() };
        self.write(if name.is_empty() { String::new() } else { own_name(&name) });
        self.accept("{");
        // A scene sets a uniform's fields by their names.
        let is_uniform = self.is_declared_uniform(&name);
        let mut fields = Vec::new();
        while self.is_name(0) {
            let shared_type = self.type_specifier()?;
            while self.is_name(0) {
                let name = self.take();
                let keeps_name = is_uniform || is_swizzle(&name) || &*name == "length";
                let translated_name = if keeps_name { name.to_string() } else { own_name(&name) };
                self.write(&translated_name);
                self.findings.fields.insert(name.clone(), translated_name.clone());
                fields.push(Field { name, translated_name, of_type: self.array_sizes(shared_type.clone())? });
                self.accept(",");
            }
            self.accept(";");
        }
        self.accept("}");
        let of_type = Type::Struct(fields.into());
        if of_type.leaves() > MAX_FIELDS {
            return Err(self.fault(format!("a struct has more fields than the limit of {MAX_FIELDS}")));
        }
        self.declare(
            name.clone(),
            Symbol { translated_name: own_name(&name), kind: SymbolKind::Struct, of_type: of_type.clone() },
        );
        Ok(of_type)
    }

    /// Of a function, or of variables, up to its semicolon. `is_in_loop_header` allows no statement to follow it.
    pub fn declaration(&mut self, is_in_loop_header: bool) -> Result<(), Fault> {
        let start = self.out.len();
        let storage = self.qualifiers();
        let type_start = self.out.len();
        let type_name: Rc<str> = self.peek(0).into();
        let shared_type = self.type_specifier()?;
        if self.is_name(0) && self.peek(1) == "(" {
            return self.function(&self.written_since(type_start), shared_type);
        }
        if storage == Storage::Out {
            // The pass has the real output.
            self.out.drain(start..type_start);
        }
        // `float, a;` is allowed by GLSL's grammar, and by browsers.
        if self.peek(0) == "," {
            self.take();
        }
        let mut zeroing = String::new();
        while self.is_name(0) {
            let name = self.take();
            self.note_interface(&name, &type_name, storage)?;
            zeroing += &self.variable(name, shared_type.clone(), storage)?;
            if !self.accept(",") {
                break;
            }
        }
        self.accept(";");
        if self.is_global() {
            self.findings.start_up += &zeroing;
        } else if !is_in_loop_header {
            self.write(zeroing);
        }
        Ok(())
    }

    fn note_interface(&mut self, name: &Rc<str>, type_name: &str, storage: Storage) -> Result<(), Fault> {
        match storage {
            Storage::Out => _ = self.findings.output.get_or_insert(own_name(name)),
            Storage::Uniform if type_name.starts_with("sampler") => {
                self.findings.samplers.insert(name.clone());
                self.findings.cube_samplers.extend((type_name == "samplerCube").then(|| name.clone()));
            }
            Storage::In if !builtins::VARYINGS.contains(&&**name) && self.count(name) > 1 => {
                let known = builtins::VARYINGS.join(", ");
                return Err(self.fault(format!("no vertex shader writes `{name}`; the built-in inputs are {known}")));
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives the statements that must follow to zero it, if an initialiser cannot.
    fn variable(&mut self, name: Rc<str>, shared_type: Type, storage: Storage) -> Result<String, Fault> {
        let is_set_by_name = [Storage::Uniform, Storage::In].contains(&storage);
        let translated_name = if is_set_by_name { name.to_string() } else { own_name(&name) };
        self.write(&translated_name);
        let of_type = self.array_sizes(shared_type)?;
        let mut zeroing = String::new();
        match (self.accept("="), &of_type) {
            (true, _) if storage == Storage::Constant || self.is_global() => _ = self.constant(Self::expression)?,
            (true, _) => _ = self.expression()?,
            (false, _) if is_set_by_name || storage == Storage::Constant => {}
            (false, Type::Basic(type_name)) => self.write(format!("= {type_name}(0)")),
            (false, _) => zeroing = of_type.zeroing(&translated_name),
        }
        // A name's scope begins after its initialiser.
        self.declare(name, Symbol { translated_name, kind: SymbolKind::Variable, of_type });
        Ok(zeroing)
    }

    /// `result_text` is its result's type as the driver gets it.
    fn function(&mut self, result_text: &str, result: Type) -> Result<(), Fault> {
        let name = self.take();
        self.write(own_name(&name));
        self.declare(
            name.clone(),
            Symbol { translated_name: own_name(&name), kind: SymbolKind::Function, of_type: result.clone() },
        );
        self.scoped(|translator| {
            let (parameter_types, zeroing) = translator.parameters()?;
            if !translator.accept("{") {
                translator.accept(";");
                return Ok(());
            }
            translator.findings.definitions.entry(name).or_default().push(parameter_types);
            translator.write(zeroing);
            let ends_in_return = translator.statements()?;
            if !ends_in_return && !matches!(result, Type::Other) {
                translator.write(format!("{result_text} tr_result; {}return tr_result;", result.zeroing("tr_result")));
            }
            translator.accept("}");
            Ok(())
        })
    }

    /// Gives the names of their types, and the statements that zero those which are `out`.
    fn parameters(&mut self) -> Result<(Vec<Rc<str>>, String), Fault> {
        let (mut types, mut zeroing) = (Vec::new(), String::new());
        self.accept("(");
        self.accept("void");
        while self.is_name(0) {
            let storage = self.qualifiers();
            types.push(self.peek(0).into());
            let shared_type = self.type_specifier()?;
            // Desktop GLSL wants every parameter to have a name.
            let name = if self.is_name(0) { self.take() } else { types.len().to_string().into() };
            let translated_name = own_name(&name);
            self.write(&translated_name);
            let of_type = self.array_sizes(shared_type)?;
            if storage == Storage::Out {
                zeroing += &of_type.zeroing(&translated_name);
            }
            self.declare(name, Symbol { translated_name, kind: SymbolKind::Variable, of_type });
            self.accept(",");
        }
        self.accept(")");
        Ok((types, zeroing))
    }
}

/// Where the type before it is not known, such a field could not be told from a vector's components.
fn is_swizzle(name: &str) -> bool {
    name.len() <= 4 && ["xyzw", "rgba", "stpq"].iter().any(|set| name.chars().all(|letter| set.contains(letter)))
}
