//! The names that a whole-picture shader can use without declaring them.

/// The uniforms of Shadertoy and glslViewer, with their types. `TR_CHANNEL_n` is the type of that channel's sampler.
pub const UNIFORMS: [(&str, &str); 22] = [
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
    ("iChannel0", "TR_CHANNEL_0"),
    ("iChannel1", "TR_CHANNEL_1"),
    ("iChannel2", "TR_CHANNEL_2"),
    ("iChannel3", "TR_CHANNEL_3"),
    ("u_resolution", "vec2"),
    ("u_time", "float"),
    ("u_delta", "float"),
    ("u_date", "vec4"),
    ("u_phase", "float"),
    ("u_frame", "int"),
    ("u_mouse", "vec2"),
];

/// What `canvas.vert` writes.
pub const VARYINGS: [&str; 8] =
    ["v_texcoord", "v_uv", "vUv", "vTexCoord", "v_position", "v_normal", "v_color", "surfacePosition"];

/// What stands for a name of WebGL's or Shadertoy's that GLSL 3.30 lacks, or that means something else here.
pub fn replacement(name: &str) -> Option<&'static str> {
    Some(match name {
        "gl_FragColor" | "frag_color" => "tr_frag_data[0]",
        "gl_FragData" => "tr_frag_data",
        "gl_FragCoord" => "tr_frag_coord()",
        "gl_FragDepthEXT" => "gl_FragDepth",
        "texture2D" | "textureCube" => "tr_texture",
        "texture2DLod" | "texture2DLodEXT" | "textureCubeLod" | "textureCubeLodEXT" => "tr_texture_lod",
        "texture2DGradEXT" | "textureCubeGradEXT" => "textureGrad",
        "texture2DProj" => "textureProj",
        "st_assert" => "tr_assert",
        _ => return None,
    })
}

/// The functions of GLSL ES 1.00, which a shader may overload. `T` is `float` and each `vec` in turn.
const SIGNATURES: [(&str, &str, &[&str]); 12] = [
    (
        "radians degrees sin cos tan asin acos atan exp log exp2 log2 sqrt inversesqrt abs sign floor ceil fract normalize",
        "T",
        &["T"],
    ),
    ("atan pow mod min max step reflect", "T", &["T", "T"]),
    ("mod min max", "T", &["T", "float"]),
    ("step", "T", &["float", "T"]),
    ("clamp mix smoothstep faceforward", "T", &["T", "T", "T"]),
    ("clamp", "T", &["T", "float", "float"]),
    ("mix refract", "T", &["T", "T", "float"]),
    ("smoothstep", "T", &["float", "float", "T"]),
    ("length", "float", &["T"]),
    ("dot distance", "float", &["T", "T"]),
    ("cross", "vec3", &["vec3", "vec3"]),
    ("abs sign", "int", &["int"]),
];

/// The result and the parameters of each form of a built-in function. It is empty for any other name.
pub fn signatures(name: &str) -> Vec<(&'static str, Vec<&'static str>)> {
    let mut forms = Vec::new();
    for (_, result, parameters) in SIGNATURES.iter().filter(|(names, ..)| names.split(' ').any(|it| it == name)) {
        for generic in ["float", "vec2", "vec3", "vec4"] {
            let concrete = |of_type: &&'static str| if *of_type == "T" { generic } else { *of_type };
            let form = (concrete(result), parameters.iter().map(concrete).collect());
            if !forms.contains(&form) {
                forms.push(form);
            }
        }
    }
    forms
}
