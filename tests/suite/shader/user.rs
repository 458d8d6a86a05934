//! The user's own shaders.

use crate::support::*;

/// The 4x4 card with `code` as its fragment shader.
fn scene(sandbox: &Sandbox, code: &str, uniforms: &str) -> String {
    sandbox.write("mine.frag", code);
    card([4, 4], "").replace("texture = {  }", &format!("fragment_shader = 'mine.frag', uniforms = {{ {uniforms} }}"))
}

#[test]
fn a_shader_may_be_written_in_any_of_the_usual_ways() {
    let sandbox = Sandbox::new();
    for code in [
        "void main() { frag_color = vec4(v_uv, 0.0, 1.0); }",
        "#version 330 core\nin vec2 v_uv;\nlayout (location = 0) out vec4 color; // é\nvoid main() { color = vec4(v_uv, 0.0, 1.0); }",
        "\u{feff}#version 300 es\r\nprecision highp float;\r\nuniform vec2 u_resolution; out vec3 rgb; void main() { rgb = vec3(gl_FragCoord.xy / u_resolution, 0.0); }",
        "/* #include \"none\"\n */ void main() { gl_FragColor = vec4(v_uv, 0.0, 1.0); }",
    ] {
        assert_eq!(sandbox.render(&scene(&sandbox, code, ""), "")[(3, 2)].0, [223, 96, 0, 255], "{code}");
    }
}

#[test]
fn uniforms_and_the_frames_time_arrive() {
    let sandbox = Sandbox::new();
    sandbox.save("t.png", noise(4, 4, 3));
    for (declaration, expression, uniform, expected) in [
        ("uniform float Level;", "vec3(Level)", "Level = 0.2", [51, 51, 51]),
        ("uniform vec2 pair;", "vec3(pair, 0.0)", "pair = [1, 0.2]", [255, 51, 0]),
        ("uniform vec3 tint;", "tint", "tint = '#123456'", [0x12, 0x34, 0x56]),
        ("uniform vec4 tint;", "tint.aaa", "tint = '#00000033'", [51, 51, 51]),
        ("uniform int n; uniform bool on;", "vec3(n, on, 0)", "n = 1, on = true", [255, 255, 0]),
        ("uniform float list[3];", "vec3(list[2], list[1], list[0])", "list = [0, 0.2, 1]", [255, 51, 0]),
        (
            "uniform sampler2D map;",
            "texture(map, v_uv).rgb",
            "map = 't.png'",
            [0, 1, 2].map(|c| noise(4, 4, 3)[(0, 0)][c]),
        ),
        ("", "vec3(u_time, u_phase, float(u_frame) / 10.0)", "", [102, 64, 51]),
    ] {
        let scene = scene(
            &sandbox,
            &format!("{declaration}\nvoid main() {{ frag_color = vec4({expression}, 1.0); }}"),
            uniform,
        );
        let picture = sandbox.render(&(scene + "[animation]\nframes = 8\nframe = 2\nfps = 5"), "");
        assert_eq!(picture[(0, 0)].0[..3], expected, "{expression}");
    }
}

#[test]
fn a_wrong_type_is_an_error_and_an_unused_uniform_a_warning() {
    let sandbox = Sandbox::new();
    let code = "uniform vec3 tint; uniform float spare; void main() { frag_color = vec4(tint, 1.0); }";
    sandbox.refuses(scene(&sandbox, code, "tint = 0.5"), &["uniforms.tint", "vec3"]);
    sandbox.refuses(scene(&sandbox, code, "tint = [1, 1]"), &["uniforms.tint", "list of 2"]);
    sandbox.pipe("-", &scene(&sandbox, code, "tint = 'red', spare = 1")).exits(0).says(&["warning", "spare"]);
    sandbox.refuses(
        scene(&sandbox, "uniform sampler2D map; void main() { frag_color = texture(map, v_uv); }", ""),
        &["`map`"],
    );
}

#[test]
fn a_compile_error_points_at_the_users_own_line_through_includes() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/outer.glsl", "// two\n// lines\n#include \"inner.glsl\"\n");
    sandbox.write("lib/inner.glsl", "float f() {\n\n    return nonsense;\n}\n");
    sandbox.write("lib/loop.glsl", "#include \"loop.glsl\"");
    for (code, words) in [
        (
            "#include \"lighting.glsl\"\n#include \"lib/outer.glsl\"\nvoid main() {}",
            &["lib/inner.glsl:3", "nonsense"][..],
        ),
        (
            "#version 330 core\n#include \"lighting.glsl\"\n/* a\nb */\nvoid main() { frag_color = oops; }",
            &["mine.frag:5", "oops"],
        ),
        ("void main() {\n    frag_color = vec4(1.0);\n", &["mine.frag:2"]),
        ("\n#include \"gone.glsl\"\nvoid main() {}", &["mine.frag:2", "gone.glsl"]),
        ("#include \"lib/loop.glsl\"\nvoid main() {}", &["loop.glsl", "cycle"]),
        ("float f() { return 1.0; }", &["mine.frag", "main"]),
        ("in float stray;\nvoid main() { frag_color = vec4(stray); }", &["mine.frag:1", "stray"]),
    ] {
        sandbox.refuses(scene(&sandbox, code, ""), words);
    }
}

#[test]
fn the_built_in_lighting_and_ssao_are_within_reach() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "same.frag",
        "#include <lighting.glsl>\nvoid main() { frag_color = vec4(tr_shade(tr_base_color(), tr_normal()), 1.0); }",
    );
    let arguments = "--style bump --rim --plane --ssao --size 120x90";
    let mine = sandbox.render("material.fragment_shader = 'same.frag'", arguments);
    assert!(mean_difference(&mine, &sandbox.render("", arguments)) < 0.02);
}

#[test]
fn displacement_and_discard_show_in_the_passes_and_in_ssao() {
    let sandbox = Sandbox::new();
    sandbox.write("fat.vert", "void main() { tr_emit(a_position + 0.3 * a_normal, a_normal); }");
    let world = "image.size = [120, 90]\ncamera = { eye = [5, -6, 5], near = 1, far = 30 }\nplane = { position = [0, 0, -0.8] }\nssao.radius = 1\n";
    for pass in ["color", "depth", "normal", "mask", "ao"] {
        let [displaced, thick] = ["material.vertex_shader = 'fat.vert'", "torus.minor_radius = 0.8"]
            .map(|key| sandbox.render(&format!("{world}{key}"), &format!("--pass {pass}")));
        assert!(mean_difference(&displaced, &thick) < 0.05, "{pass}");
    }
    let holed = scene(&sandbox, "void main() { if (v_uv.x < 0.5) discard; frag_color = vec4(1.0); }", "");
    assert_eq!([0, 3].map(|x| sandbox.render_floats(&holed, "--pass mask")[(x, 0)][0]), [0.0, 1.0]);
}

#[test]
fn a_shader_folder_replaces_built_in_files_by_name() {
    let sandbox = Sandbox::new().with(("TORUS_RENDER_SHADER_DIR", "green"));
    for (folder, colour) in [("green", "0, 1, 0"), ("blue", "0, 0, 1"), ("broken", "oops")] {
        sandbox.write(
            &format!("{folder}/surface.frag"),
            format!("out vec4 color;\nvoid main() {{ color = vec4({colour}, 1); }}"),
        );
    }
    let centre = |arguments| sandbox.render(&card([2, 2], ""), arguments)[(0, 0)].0;
    assert_eq!([centre(""), centre("--shader-dir blue")], [[0, 255, 0, 255], [0, 0, 255, 255]]);
    sandbox.run("--shader-dir broken").exits(2).says(&["broken/surface.frag:2"]);
    sandbox.run("--shader-dir gone").exits(2).says(&["gone"]);
}

#[test]
fn valid_glsl_is_not_broken_by_the_loader() {
    let sandbox = Sandbox::new();
    sandbox.write("half.glsl", "float half_of(float x) { return 0.5 * x; }");
    for code in [
        "varying vec2 v_uv, unused;\nvoid main() { gl_FragColor = vec4(v_uv, 0, 1); }",
        "uniform float u_time,\n  gain = 1.0, u_phase;\nvoid main() { frag_color = vec4(gain * v_uv, u_time, 1); }",
        "const float SPECULAR = 1.0, TWO_SIDED = 0.0;\nstruct PictureTile { int a; };\nvoid main() { frag_color = vec4(SPECULAR * v_uv, TWO_SIDED, 1); }",
        "#define color 1.0\n#define N 0.0\nvoid main() { frag_color = vec4(color * v_uv, N, 1); }",
        "#if 0\n#extension GL_no_such : require\n#include \"gone.glsl\"\nin vec2 stray;\nout vec4 other;\n#define f(x) stray\n#endif\nvoid main() { frag_color = vec4(v_uv, 0, 1); }",
        "#ifdef NO\nout vec4 a;\n#include \"half.glsl\"\n#else\nout\nvec4 b;\n#endif\n#include \"half.glsl\"\nvoid main() { b = vec4(v_uv, half_of(0.0), 1); }",
        "#define WANTED \\\n 1\n#if WANTED\n#extension GL_ARB_shading_language_packing : require\n#endif\nvoid main() { frag_color = vec4(v_uv, unpackUnorm4x8(0u).x, 1); }",
    ] {
        assert_eq!(sandbox.render(&scene(&sandbox, code, ""), "")[(3, 2)].0, [223, 96, 0, 255], "{code}");
    }
    sandbox.refuses(
        scene(&sandbox, "\nvarying vec2 at;\nvoid main() { frag_color = at.xyxy; }", ""),
        &["mine.frag:2", "`at`"],
    );
}

#[test]
fn uniforms_arrive_exactly_and_under_any_name() {
    let sandbox = Sandbox::new();
    let code = "uniform int big; uniform uint seed; uniform float list[3], position, direction;\n\
                void main() { frag_color = vec4(big == 16777217 && seed == 4294967295u, list[0], position * direction, 1); }";
    let given = scene(&sandbox, code, "big = 16777217, seed = 4294967295, list = [0.2, 0, 0], direction = 0.8");
    assert_eq!(sandbox.render(&given, "--set plane.material.uniforms.position=0.5")[(0, 0)].0, [255, 51, 102, 255]);
    sandbox.refuses(given.replace("16777217", "2147483648"), &["uniforms.big", "`int`"]);

    for name in ["u_map_noise", "u_color_map", "u_environment"] {
        let code = format!("uniform sampler2D {name}; void main() {{ frag_color = texture({name}, v_uv); }}");
        sandbox.refuses(scene(&sandbox, &code, ""), &[name]);
    }
    let code = "uniform sampler2D map; void main() { frag_color = texture(map, v_uv); }";
    sandbox.pipe("-", &scene(&sandbox, code, "map = { repeat = 3 }")).exits(0).says(&["uniforms.map", "`repeat`"]);
}

#[test]
fn a_cutout_makes_holes_in_every_pass_or_in_none() {
    let sandbox = Sandbox::new();
    sandbox.save("clear.png", plain(1, 1, [0; 4]));
    for (color, is_covered) in [("vec3(1)", true), ("tr_base_color()", false)] {
        let given =
            scene(&sandbox, &format!("#include \"lighting.glsl\"\nvoid main() {{ frag_color.rgb = {color}; }}"), "");
        for pass in ["color", "albedo", "normal"] {
            let keys = "--background transparent --set plane.material.texture={source='clear.png',cutout=0.5}";
            assert_eq!(sandbox.render(&given, &format!("{keys} --pass {pass}"))[(1, 1)][3] > 0, is_covered, "{pass}");
        }
    }
}
