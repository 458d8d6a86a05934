//! The version of GLSL that a program is compiled as, and the lines that make both dialects behave alike.

use super::line::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlslVersion {
    /// Such as 330.
    Core(u32),
    /// Such as 300.
    Es(u32),
}

/// What desktop GLSL allows by itself.
const ES_EXTENSIONS: [&str; 2] =
    ["GL_EXT_shader_implicit_conversions", "GL_EXT_shader_non_constant_global_initializers"];

/// Desktop GLSL ignores precision. A picture must not depend on the API.
const ES_MACROS: [(&str, &str); 2] = [("lowp", "highp"), ("mediump", "highp")];

impl GlslVersion {
    /// The version to use, on a driver whose newest is this, for code that is written for the desktop version `wanted`.
    pub(super) fn limited_to(self, wanted: u32) -> Self {
        match self {
            Self::Core(newest) => Self::Core(wanted.min(newest).max(330)),
            // 3.10 brings multisample textures and implicit conversions.
            Self::Es(newest) => Self::Es(newest.min(if wanted > 330 { 320 } else { 310 })),
        }
    }

    /// The first lines of a source, in which `code` follows.
    pub(super) fn header(self, code: &[Line]) -> Vec<String> {
        let number = match self {
            Self::Core(number) => return vec![format!("#version {number} core")],
            Self::Es(number) => number,
        };
        let mut lines = vec![format!("#version {number} es")];
        for name in ES_EXTENSIONS {
            lines.extend([format!("#ifdef {name}"), format!("#extension {name} : enable"), "#endif".to_owned()]);
        }
        for (name, value) in ES_MACROS {
            if !code.iter().any(|line| defines(line, name)) {
                lines.push(format!("#define {name} {value}"));
            }
        }
        lines
    }
}

fn defines(line: &Line, name: &str) -> bool {
    let directive = line.text.trim_start().strip_prefix('#');
    directive.is_some_and(|directive| directive.split_whitespace().take(2).eq(["define", name]))
}
