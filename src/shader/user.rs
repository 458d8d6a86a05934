//! Adapts the user's own shader so that each pass can call it: its `main` becomes a function,
//! and its colour output a variable.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::Path;

use super::includes::Includes;
use super::library::File;
use super::line::{Line, Owner};
use super::tokens::{Code, Directive, pieces};
use super::webgl::Translation;
use super::{Library, ShaderError, ShaderSource, dialects};

/// Marks where a fragment shader declares an input. It stands in the same branch of any conditional.
const INPUT_MARK: &str = "#pragma tr_input ";
const VARYINGS: &str = "v_position, v_normal, v_uv, v_tangent and v_color";
/// Capitalised names that the manual promises.
const DOCUMENTED: [&str; 1] = ["LIGHT_COUNT"];

/// What a user's shader is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShaderRole {
    Vertex,
    Fragment,
}

pub struct UserShader {
    /// The interface, then the user's code with its includes.
    pub(super) source: ShaderSource,
    /// Its `#extension` lines, which must come before any code, with the conditionals round them.
    pub(super) extensions: Vec<Line>,
    /// The GLSL version that it needs, such as 330.
    pub version: u32,
    /// The uniforms that it declares as `samplerCube`.
    cube_samplers: Vec<String>,
    /// Its own names that a built-in macro, constant or type might have too.
    capitalised_names: BTreeSet<String>,
}

impl UserShader {
    /// A material's.
    pub fn load(
        path: &Path,
        role: ShaderRole,
        defines: &[(String, String)],
        mut includes: Includes<'_>,
    ) -> Result<Self, ShaderError> {
        let (file, library) = (File::load(path, includes.dependencies)?, includes.library);
        let mut source = ShaderSource::default();
        let interface = if role == ShaderRole::Vertex { "vertex.glsl" } else { "interface.glsl" };
        source.add_built_in(interface, library)?;
        let provided = global_names(&source);
        let preamble = source.lines.len();
        for (name, value) in defines {
            source.lines.push(Line { owner: Owner::Shader, ..Line::added(format!("#define {name} {value}")) });
        }
        source.add(&file, library, Some(&mut includes), &mut Vec::new())?;
        let mut code = Code::new(source.lines.split_off(preamble));

        check_entry_point(&code, path)?;
        let is_capitalised = |name: &&str| name.len() > 2 && name.starts_with(|c: char| c.is_ascii_uppercase());
        let is_free = |name: &&str| !DOCUMENTED.contains(name) && !name.starts_with("TR_") && !name.starts_with("GL_");
        let declarations = code.declarations();
        let variables = declarations.iter().flat_map(|declaration| &declaration.variables).map(|(name, _)| *name);
        let names = code.declared_names().chain(variables).map(|at| code.text(at));
        let capitalised_names = names.filter(is_capitalised).filter(is_free).map(str::to_owned).collect();
        let macros: Vec<String> = code.macros().filter(is_free).map(str::to_owned).collect();
        let cubes = declarations.iter().filter(|declaration| code.qualifier(declaration, &["samplerCube"]).is_some());
        let cube_samplers =
            cubes.flat_map(|cube| &cube.variables).map(|(name, _)| code.text(*name).to_owned()).collect();

        if dialects::modernise(&mut code, role != ShaderRole::Vertex) {
            source.add_built_in("legacy.glsl", library)?;
        }
        if adapt_declarations(&mut code, role, &provided) {
            source.push("vec4 frag_color = vec4(0.0);");
        }

        let mut lines = code.into_lines();
        let extensions = hoist_extensions(&mut lines, &macros);
        source.lines.append(&mut lines);
        // The built-in code that follows must not be changed by them.
        macros.iter().for_each(|name| source.push(format!("#undef {name}")));
        for line in ["#ifndef TR_USER_OUTPUT", "#define TR_USER_OUTPUT frag_color", "#endif"] {
            source.push(line);
        }
        source.push("#define USER_SHADER");
        source.push("#define USER_OUTPUT TR_USER_OUTPUT");
        let is_version = |line: &&str| {
            line.trim_start().strip_prefix('#').is_some_and(|rest| rest.trim_start().starts_with("version"))
        };
        let version_line = file.text.lines().find(is_version);
        let version = version_line.map_or(330, dialects::desktop_version);
        Ok(Self { source, extensions, version, cube_samplers, capitalised_names })
    }

    /// One over the whole picture.
    pub fn from_translation(translation: &Translation, library: &Library) -> Result<Self, ShaderError> {
        let mut source = ShaderSource::default();
        source.add_built_in("canvas_fragment.glsl", library)?;
        source.lines.extend(translation.lines.iter().cloned());
        translation.files.iter().for_each(|file| source.quote_from(file));
        source.push("#define USER_SHADER");
        // GLSL ES 3.00 has the packing functions, which desktop GLSL gained later.
        let packing =
            ["#ifdef GL_ARB_shading_language_packing", "#extension GL_ARB_shading_language_packing : enable", "#endif"];
        let extensions =
            packing.map(String::from).into_iter().chain(translation.extensions.clone()).map(Line::added).collect();
        let cube_samplers = translation.cube_samplers.clone();
        Ok(Self { source, extensions, version: translation.version, cube_samplers, capitalised_names: BTreeSet::new() })
    }

    pub fn declares_cube(&self, sampler: &str) -> bool {
        self.cube_samplers.iter().any(|name| name == sampler)
    }

    /// Renames what the built-in lines call by one of this shader's own names.
    pub(super) fn avoid_name_clashes(&self, source: &mut ShaderSource) {
        for line in source.lines.iter_mut().filter(|line| line.owner != Owner::Shader) {
            let is_taken = |word: &str| self.capitalised_names.contains(word);
            // What undefines the user's macros is about the user's names.
            if !line.text.starts_with("#undef") && pieces(&line.text).any(is_taken) {
                let renamed = pieces(&line.text).flat_map(|word| [if is_taken(word) { "tr_own_" } else { "" }, word]);
                line.text = renamed.collect();
            }
        }
    }
}

/// Has the driver refuse a fragment shader's input that nothing writes, which some drivers would fill with anything.
pub(super) fn refuse_unwritten_inputs(fragment: &mut ShaderSource, vertex: &ShaderSource) {
    let written = LazyCell::new(|| global_names(vertex));
    for line in &mut fragment.lines {
        if let Some(name) = line.text.strip_prefix(INPUT_MARK) {
            line.text = match written.iter().any(|known| known == name) {
                true => String::new(),
                false => format!("#error no vertex shader writes `{name}`; the built-in inputs are {VARYINGS}"),
            };
        }
    }
}

/// The variables that it declares outside any function.
fn global_names(source: &ShaderSource) -> Vec<String> {
    let code = Code::new(source.lines.iter().map(|line| Line { owner: Owner::Shader, ..line.clone() }).collect());
    let declarations = code.declarations();
    declarations.iter().flat_map(|each| &each.variables).map(|(name, _)| code.text(*name).to_owned()).collect()
}

fn check_entry_point(code: &Code, path: &Path) -> Result<(), ShaderError> {
    let cause = match (code.count("main"), code.count("mainImage")) {
        (1.., _) => return Ok(()),
        (0, 1..) => "it has no `void main()`; give a Shadertoy shader as an argument, or as `canvas`",
        (0, 0) => "it has no `void main()`",
    };
    Err(ShaderError::AtLine { file: path.display().to_string(), line: 1, cause: cause.into() })
}

/// Drops what the interface declares, makes variables of the outputs, and marks the inputs.
/// True if `frag_color` must be declared.
fn adapt_declarations(code: &mut Code, role: ShaderRole, provided: &[String]) -> bool {
    let (mut has_output, mut has_optional_output, mut names_frag_color) = (false, false, false);
    for declaration in code.declarations() {
        let Some(storage) = code.qualifier(&declaration, &["in", "out", "uniform"]) else { continue };
        let is_output = role != ShaderRole::Vertex && code.text(storage) == "out";
        let is_input = role != ShaderRole::Vertex && code.text(storage) == "in";
        let names: Vec<String> = declaration.variables.iter().map(|(name, _)| code.text(*name).to_owned()).collect();
        let is_frag_color = is_output && names[0] == "frag_color" && code.qualifier(&declaration, &["vec4"]).is_some();
        let mut after = String::new();
        if is_output {
            declaration.tokens.iter().take_while(|&&at| at <= storage).for_each(|&at| code.tokens[at].text.clear());
            after = format!("\n#ifndef TR_USER_OUTPUT\n#define TR_USER_OUTPUT {}\n#endif\n", names[0]);
            has_output = true;
            has_optional_output |= declaration.is_conditional;
            names_frag_color |= is_frag_color;
        }
        for name in names.iter().filter(|name| is_input && !provided.contains(name) && code.count(name) > 1) {
            after += &format!("\n{INPUT_MARK}{name}\n");
        }
        code.remove(&declaration, |name| {
            provided.iter().any(|known| known == name) || is_frag_color && name == names[0]
        });
        code.tokens[declaration.tokens[declaration.tokens.len() - 1]].text += &after;
    }
    role != ShaderRole::Vertex && (!has_output || has_optional_output || names_frag_color)
}

/// Takes the `#extension` lines out, and gives them with a copy of the directives that decide whether they count.
fn hoist_extensions(lines: &mut [Line], macros: &[String]) -> Vec<Line> {
    let is_extension =
        |line: &Line| line.owner == Owner::Shader && Directive::of(&line.text) == Some(Directive::Extension);
    let Some(last) = lines.iter().rposition(is_extension) else { return Vec::new() };
    let (mut hoisted, mut open, mut is_continued) = (Vec::new(), 0_usize, false);
    for line in lines[..=last].iter_mut().filter(|line| line.owner == Owner::Shader) {
        // The loader's own macros are defined where they stand, and only there.
        let directive = Directive::of(&line.text).filter(|_| !line.text.starts_with("#define TR_"));
        if is_continued || directive.is_some_and(|directive| directive != Directive::Other) {
            hoisted.push(line.clone());
            is_continued = line.text.ends_with('\\');
        }
        match directive {
            Some(Directive::If) => open += 1,
            Some(Directive::Endif) => open = open.saturating_sub(1),
            Some(Directive::Extension) => line.text.clear(),
            _ => {}
        }
    }
    let closing =
        std::iter::repeat_n("#endif".to_owned(), open).chain(macros.iter().map(|name| format!("#undef {name}")));
    hoisted.extend(closing.map(Line::added));
    hoisted
}
