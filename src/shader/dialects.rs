//! What older GLSL allows in a material's shader, and GLSL 3.30 spells otherwise.

use super::tokens::{Code, Directive};

/// WebGL's extensions that GLSL 3.30 has built in.
const BUILT_IN_EXTENSIONS: [&str; 4] =
    ["GL_OES_standard_derivatives", "GL_EXT_shader_texture_lod", "GL_EXT_frag_depth", "GL_EXT_draw_buffers"];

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
