//! The program relies only on what OpenGL promises, though llvmpipe allows more.

use std::fs;

use crate::support::*;

#[test]
#[cfg(target_os = "linux")]
fn a_map_for_which_no_sampler_is_left_is_named_in_a_warning() {
    let sandbox = Sandbox::new().preloading("few-samplers.c");
    assert_eq!(sandbox.run("info --json").exits(0).json()[0]["max_samplers"], 16);
    sandbox.save("a.png", plain(2, 2, [0, 255, 0, 255]));
    sandbox.write("a.frag", "#include \"lighting.glsl\"\nvoid main() { frag_color = vec4(tr_base_color(), 1); }");
    let scene = |own_textures: usize| {
        let uniforms: Vec<String> = (0..own_textures).map(|number| format!("map{number} = 'a.png'")).collect();
        format!(
            "style = 'pbr'\nimage.size = [16, 12]\n[material]\nfragment_shader = 'a.frag'\nuniforms = {{ {} }}\n\
             texture = 'a.png'\nmetallic_roughness_map = 'a.png'\nocclusion_map = 'a.png'",
            uniforms.join(", ")
        )
    };
    assert!(!sandbox.pipe("- -o room.png", &scene(10)).exits(0).stderr.contains("left out"));
    sandbox.pipe("- -o full.png", &scene(11)).exits(0).says(&["occlusion_map is left out", "16 samplers"]);
    assert_eq!(sandbox.image("full.png"), sandbox.image("room.png"));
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
