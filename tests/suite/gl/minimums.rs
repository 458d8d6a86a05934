//! The program relies only on what OpenGL promises, though llvmpipe allows more.

use std::fs;

use crate::support::*;

#[test]
fn a_map_for_which_no_sampler_is_left_is_named_in_a_warning() {
    let sandbox = Sandbox::new();
    let limit = sandbox.run("info --json").exits(0).json()[0]["max_samplers"].as_u64().unwrap();
    sandbox.save("green.png", plain(2, 2, [0, 255, 0, 255]));
    // The shader's own samplers leave room for one map.
    let names: Vec<String> = (1..limit).map(|number| format!("map{number}")).collect();
    let sum: Vec<String> = names.iter().map(|name| format!("texture({name}, v_uv).r")).collect();
    sandbox.write(
        "a.frag",
        format!(
            "#include \"lighting.glsl\"\nuniform sampler2D {};\n\
             void main() {{ frag_color = vec4(tr_base_color() + {}, 1); }}",
            names.join(", "),
            sum.join(" + ")
        ),
    );
    let uniforms: Vec<String> = names.iter().map(|name| format!("{name} = 'green.png'")).collect();
    let scene = format!(
        "torus = false\nimage.size = [8, 8]\ncamera.eye = [0, -1, 5]\nplane.size = 100\n[plane.material]\n\
         fragment_shader = 'a.frag'\ntexture = 'green.png'\nemissive = 'red'\nemissive_map = 'green.png'\n\
         uniforms = {{ {} }}",
        uniforms.join(", ")
    );
    sandbox.pipe("- -o a.png", &scene).exits(0).says(&["emissive_map is left out", "samplers"]);
    assert_eq!(sandbox.image("a.png")[(4, 4)].0, [0, 255, 0, 255]);
}

/// Draws with `discard` only noted. With `poison`, a derivative beside a discarded fragment is then off by that much.
fn with_undefined_derivatives(sandbox: &Sandbox, scene: &str, poison: f32) -> image::RgbaImage {
    let interface = fs::read_to_string(repository("shaders/interface.glsl")).unwrap();
    sandbox.write(
        "shaders/interface.glsl",
        format!(
            "#ifdef FRAGMENT_STAGE\nfloat gone = 0.0;\n#define discard gone = 1.0\n\
             #define dFdx(x) (dFdx(x) + {poison:?} * dFdx(gone))\n#define dFdy(x) (dFdy(x) + {poison:?} * dFdy(gone))\n\
             #endif\n{interface}"
        ),
    );
    sandbox.render(scene, "--size 32x24 --samples 1 --shader-dir shaders")
}

#[test]
fn no_derivative_is_taken_after_a_discard() {
    let sandbox = Sandbox::new();
    let mut holes = noise(16, 16, 1);
    holes.pixels_mut().for_each(|pixel| pixel[3] = pixel[0]);
    sandbox.save("holes.png", holes);
    sandbox.write(
        "early.frag",
        "#include \"lighting.glsl\"\n\
         void main() { if (int(gl_FragCoord.x) % 2 == 0) discard; frag_color = vec4(tr_base_color(), 1); }",
    );
    let depends_on_them = |material: &str| {
        let scene = format!("material = {{ {material} }}");
        with_undefined_derivatives(&sandbox, &scene, 0.0) != with_undefined_derivatives(&sandbox, &scene, 1.0)
    };
    assert!(!depends_on_them("shading = 'flat', opacity = 0.5, texture = 'holes.png'"));
    assert!(!depends_on_them("shading = 'flat', texture = { source = 'holes.png', cutout = 0.5 }"));
    assert!(depends_on_them("texture = 'holes.png', fragment_shader = 'early.frag'"));
}
