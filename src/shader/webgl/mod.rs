//! A whole-picture shader, from the language that a browser takes to the one that the driver does.
//!
//! As in ANGLE, which browsers use for this, the code is preprocessed as GLSL ES and then rewritten, so that the driver's own
//! preprocessor, keywords and undefined behaviour play no part. Our own code comes before it, but for a few calls.

mod builtins;
mod condition;
mod declarations;
mod evaluation_order;
mod expressions;
mod lexer;
mod macros;
mod preprocessor;
mod statements;
mod translator;
mod types;

use lexer::{Fault, Place, Token};
use preprocessor::Preprocessor;
pub use translator::OWN_PREFIX;
use translator::{Findings, Translator, own_name};

use super::ShaderError;
use super::includes::Includes;
use super::library::File;
use super::line::{Line, Owner};

/// The function that a shader starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryPoint {
    Main,
    Image,
    Cubemap,
}

impl EntryPoint {
    /// In the order in which they are looked for, each with a call of it.
    const ALL: [(Self, &str, &str); 3] = [
        (Self::Main, "main", "()"),
        (Self::Image, "mainImage", "(gl_FragData[0], gl_FragCoord.xy)"),
        (Self::Cubemap, "mainCubemap", "(gl_FragData[0], gl_FragCoord.xy, vec3(0.0), tr_cube_ray())"),
    ];
}

pub struct Translation {
    /// They define `tr_user_main`, which leaves the colour in `tr_frag_data[0]`.
    pub lines: Vec<Line>,
    /// Those that it was made from.
    pub files: Vec<File>,
    pub extensions: Vec<String>,
    pub version: u32,
    pub entry_point: EntryPoint,
    /// Those that it declares, and the channels that it reads.
    pub samplers: Vec<String>,
    pub cube_samplers: Vec<String>,
    pub has_loops: bool,
    pub may_discard: bool,
}

/// `files` are read one after another, as a common tab and a pass are. `wanted` is the entry point, if that is known.
pub fn translate(
    files: &[File],
    defines: &[(String, String)],
    wanted: Option<EntryPoint>,
    includes: Includes<'_>,
) -> Result<Translation, ShaderError> {
    let mut preprocessor = Preprocessor::new(includes);
    defines.iter().for_each(|(name, value)| preprocessor.define(name, value));
    match run(&mut preprocessor, files, wanted) {
        Ok((translator, entry_point)) => Ok(assemble(preprocessor, translator, entry_point)),
        Err(Fault { place, cause }) => {
            let file = &preprocessor.files[place.file];
            let quoted = file.written.lines().nth(place.line.wrapping_sub(1)).unwrap_or_default().trim();
            Err(ShaderError::AtLine {
                file: file.name.to_string(),
                line: place.line,
                cause: format!("{cause}\n    {quoted:.200}"),
            })
        }
    }
}

fn run(
    preprocessor: &mut Preprocessor<'_>,
    files: &[File],
    wanted: Option<EntryPoint>,
) -> Result<(Translator, EntryPoint), Fault> {
    let mut last_file = 0;
    for file in files {
        last_file = preprocessor.files.len();
        preprocessor.read(file)?;
    }
    let mut tokens = std::mem::take(&mut preprocessor.tokens);
    let start = Place { file: last_file, line: 1 };
    let (entry_point, call) = entry_call(preprocessor, &tokens, wanted, start)?;
    tokens.extend(call);
    let mut translator = Translator::new(tokens);
    translator.whole_shader()?;
    Ok((translator, entry_point))
}

/// The name of the function that calls the entry point. It is added to the author's code, whose macros may be its body.
const CALLER: &str = "tr_entry";

fn entry_call(
    preprocessor: &mut Preprocessor<'_>,
    tokens: &[Token],
    wanted: Option<EntryPoint>,
    start: Place,
) -> Result<(EntryPoint, Vec<Token>), Fault> {
    let end = tokens.last().map_or(start, |token| token.place);
    let placed = |text: &str| {
        Vec::from_iter(lexer::lines(text, 0).concat().into_iter().map(|token| Token { place: end, ..token }))
    };
    for (entry_point, name, arguments) in
        EntryPoint::ALL.into_iter().filter(|(it, ..)| wanted.is_none_or(|wanted| wanted == *it))
    {
        let mut call = placed(&format!("{name}{arguments};"));
        if !tokens.windows(2).any(|pair| pair[0].is("void") && pair[1].is(name)) {
            if !preprocessor.macros.has(name) {
                continue;
            }
            call = preprocessor.macros.expand(call)?;
        }
        return Ok((entry_point, [placed(&format!("void {CALLER}() {{")), call, placed("}")].concat()));
    }
    let cause = match tokens.iter().any(|token| token.is("mainSound")) {
        true => "it has only `mainSound`, and sound is not supported",
        false => "it has no `void main()` and no `mainImage`",
    };
    Err(Fault { place: start, cause: cause.into() })
}

fn assemble(preprocessor: Preprocessor<'_>, translator: Translator, entry_point: EntryPoint) -> Translation {
    let Translator { out, findings, .. } = translator;
    let Preprocessor { files, extensions, version, .. } = preprocessor;
    let mut lines = Vec::from_iter(prelude(&findings).into_iter().map(Line::added));
    for pieces in out.chunk_by(|a, b| a.1 == b.1) {
        let Place { file, line } = pieces[0].1;
        let text = Vec::from_iter(pieces.iter().map(|(text, _)| text.as_str())).join(" ");
        lines.push(Line { text, origin: Some((files[file].name.clone(), line)), owner: Owner::Shader });
    }
    let output =
        findings.output.as_ref().map_or(String::new(), |name| format!("tr_frag_data[0] = tr_with_alpha({name}); "));
    lines.push(Line::added(format!("void tr_user_main() {{ {}{}(); {output}}}", findings.start_up, own_name(CALLER))));

    let channels =
        findings.undeclared.iter().filter(|name| name.len() == "iChannel0".len() && name.starts_with("iChannel"));
    Translation {
        lines,
        files,
        extensions,
        version,
        entry_point,
        samplers: findings.samplers.iter().chain(channels).map(|name| name.to_string()).collect(),
        cube_samplers: findings.cube_samplers.iter().map(|name| name.to_string()).collect(),
        has_loops: findings.has_loops,
        may_discard: findings.undeclared.contains("discard"),
    }
}

/// The uniforms that it uses without declaring them, and the other forms of the built-in functions that it overloads.
fn prelude(findings: &Findings) -> Vec<String> {
    let uniforms = builtins::UNIFORMS.iter().filter(|(name, _)| findings.undeclared.contains(*name));
    let mut lines = Vec::from_iter(uniforms.map(|(name, of_type)| format!("uniform {of_type} {name};")));
    for (name, own_forms) in &findings.definitions {
        for (result, types) in builtins::signatures(name) {
            if own_forms.iter().any(|own| own.iter().map(|it| &**it).eq(types.iter().copied())) {
                continue;
            }
            let arguments = &["a", "b", "c"][..types.len()];
            let parameters =
                Vec::from_iter(types.iter().zip(arguments).map(|(of_type, name)| format!("{of_type} {name}")));
            lines.push(format!(
                "{result} {}({}) {{ return {name}({}); }}",
                own_name(name),
                parameters.join(", "),
                arguments.join(", ")
            ));
        }
    }
    lines
}
