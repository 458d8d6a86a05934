//! What WebGL, Shadertoy and glslViewer allow, and GLSL 3.30 spells otherwise.

use super::tokens::{Code, Directive};

/// WebGL's extensions that GLSL 3.30 has built in.
const BUILT_IN_EXTENSIONS: [&str; 4] =
    ["GL_OES_standard_derivatives", "GL_EXT_shader_texture_lod", "GL_EXT_frag_depth", "GL_EXT_draw_buffers"];

/// What the canvas declares for a shader that uses it and does not declare it.
const CANVAS_UNIFORMS: [(&str, &str); 18] = [
    ("iResolution", "vec3"),
    ("iTime", "float"),
    ("iGlobalTime", "float"),
    ("iTimeDelta", "float"),
    ("iFrameRate", "float"),
    ("iSampleRate", "float"),
    ("iFrame", "int"),
    ("iMouse", "vec4"),
    ("iDate", "vec4"),
    ("iChannelResolution", "vec3[4]"),
    ("iChannelTime", "float[4]"),
    ("u_resolution", "vec2"),
    ("u_time", "float"),
    ("u_delta", "float"),
    ("u_date", "vec4"),
    ("u_phase", "float"),
    ("u_frame", "int"),
    ("u_mouse", "vec2"),
];

/// The version of desktop GLSL that has what a `#version` line asks for.
pub fn desktop_version(line: &str) -> u32 {
    match line.split_whitespace().find_map(|word| word.parse().ok()) {
        Some(310 | 320) if line.trim_end().ends_with("es") => 450,
        Some(version @ 400..) => version,
        _ => 330,
    }
}

/// Gives older words their modern names. True if the code then needs `legacy.glsl`.
pub fn modernise(code: &mut Code, is_fragment: bool) -> bool {
    let own_names: Vec<String> = code.declared_names().map(|at| code.text(at).to_owned()).collect();
    let mut needs_legacy = false;
    for at in 0..code.tokens.len() {
        let word = code.text(at);
        let is_own = || own_names.iter().any(|name| name == word);
        let modern = match word {
            "main" => "tr_user_main",
            "gl_FragColor" => "frag_color",
            "gl_FragCoord" => "tr_frag_coord()",
            "gl_FragDepthEXT" => "gl_FragDepth",
            "gl_FragData" if [1, 2, 3].map(|step| code.text(at + step)) == ["[", "0", "]"] => {
                code.tokens[at + 1..=at + 3].iter_mut().for_each(|token| token.text.clear());
                "frag_color"
            }
            "varying" | "attribute" if is_own() => continue,
            "varying" if !is_fragment => "out",
            "varying" | "attribute" => "in",
            "texture2D" | "textureCube" if !is_own() => "tr_texture",
            "texture2DLod" | "texture2DLodEXT" | "textureCubeLod" | "textureCubeLodEXT" if !is_own() => {
                "tr_texture_lod"
            }
            "texture2DGradEXT" | "textureCubeGradEXT" if !is_own() => "textureGrad",
            "texture2DProj" if !is_own() => "textureProj",
            "require" if code.tokens[at].directive == Some(Directive::Extension) => {
                if BUILT_IN_EXTENSIONS.contains(&code.text(at.saturating_sub(2))) { "enable" } else { continue }
            }
            _ => continue,
        };
        needs_legacy |= modern.starts_with("tr_texture");
        code.tokens[at].text = modern.to_owned();
    }
    needs_legacy
}

/// The token that shows a shader to need what a single picture cannot give, and what that is.
pub fn unsupported(code: &Code) -> Option<(usize, &'static str)> {
    let is_buffer = |word: &str| {
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        ["u_buffer", "u_doubleBuffer", "u_backbuffer", "backbuffer"].contains(&stem)
    };
    let draws = code.count("mainImage") + code.count("main") > 0;
    (0..code.tokens.len()).find_map(|at| match code.text(at) {
        word if is_buffer(word) && code.count(word) > 1 => Some((at, "feedback buffers are")),
        "mainSound" if !draws => Some((at, "sound is")),
        "mainCubemap" if !draws => Some((at, "a cube map pass is")),
        _ => None,
    })
}

/// Declarations of the canvas's inputs that the code uses without declaring them.
pub fn missing_uniforms(code: &Code) -> Vec<String> {
    let declarations = code.declarations();
    let names = declarations.iter().flat_map(|declaration| &declaration.variables).map(|(name, _)| code.text(*name));
    let declared: Vec<&str> = names.collect();
    let channels = (0..4).map(|number| (format!("iChannel{number}"), format!("TR_CHANNEL_{number}")));
    let all = CANVAS_UNIFORMS.iter().map(|&(name, kind)| (name.to_owned(), kind.to_owned())).chain(channels);
    let missing = all.filter(|(name, _)| code.count(name) > 0 && !declared.contains(&name.as_str()));
    missing.map(|(name, kind)| format!("uniform {kind} {name};")).collect()
}

/// WebGL starts every variable at zero, and short shaders rely on that.
pub fn start_at_zero(code: &mut Code) {
    const TYPES: [&str; 13] =
        ["float", "int", "uint", "bool", "vec2", "vec3", "vec4", "ivec2", "ivec3", "ivec4", "mat2", "mat3", "mat4"];
    let plain: Vec<usize> = (0..code.tokens.len()).filter(|&at| code.tokens[at].directive.is_none()).collect();
    let mut is_among_fields = false;
    for place in 0..plain.len() {
        let back = |steps: usize| place.checked_sub(steps).map_or(";", |place| code.text(plain[place]));
        let (word, starts_statement) =
            (back(0), ["{", "}", ";"].contains(&back(1)) || [back(2), back(1)] == ["for", "("]);
        if word == "out" && back(2) == "mainImage" {
            code.tokens[plain[place]].text = "inout".into();
        } else if word == "{" || word == "}" {
            is_among_fields =
                word == "{" && [back(1), back(2)].iter().any(|word| ["struct", "uniform", "in"].contains(word));
        } else if starts_statement && !is_among_fields && TYPES.contains(&word) {
            let zero = format!(" = {word}(0)");
            let length = plain[place..].iter().position(|&at| [";", "{"].contains(&code.text(at))).unwrap_or(0);
            let statement = &plain[place..=place + length];
            let is_array = statement.get(1).is_some_and(|&at| code.text(at) == "[");
            for (name, span) in code.variables(statement) {
                if span.len() == 1 && span.start > 0 && !is_array {
                    code.tokens[name].text.push_str(&zero);
                }
            }
        }
    }
}
