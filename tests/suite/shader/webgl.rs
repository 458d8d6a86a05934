//! The rules of WebGL's language, in a whole-picture shader.

use crate::support::*;

#[test]
fn what_webgl_defines_holds_on_both_apis() {
    // Each has the code before `mainImage`, its statements, and what must then be true.
    let cases = [
        ("#if defined(GL_ES) && HW_PERFORMANCE == 1\n#define OK true\n#endif", "", "OK"),
        ("#define DECLARE(name) float name\n", "DECLARE(sum); sum += 1.;", "sum == 1."),
        (
            "struct S { vec2 v; int i[2]; };",
            "S s; float a[3]; s.i[1] += 2; a[one] += 1.;",
            "s.v == vec2(0) && s.i[1] == 2 && a[1] == 1.",
        ),
        ("void add(out float x) { x += 1.; }", "float x = 5.; add(x);", "x == 1."),
        ("float some(int i) { if (i > 5) return 3.; }", "", "some(one) == 0."),
        (
            "",
            "float a[3] = float[3](1., 2., 3.); vec2 v = vec2(4, 5);",
            "a[7 * one] == 3. && a[-one] == 1. && v[9 * one] == 5.",
        ),
        ("", "float edge = float(one);", "smoothstep(edge, edge, 2.) == 1. && smoothstep(edge, edge, 0.) == 0."),
        ("", "", "abs(pow(-3. * float(one), 2. * float(one)) - 9.) < 0.01"),
        (
            "",
            "float a = float(one); vec3 v = vec3(a, 2. * a, a = 5.); float b = a + ++a;",
            "v == vec3(1, 2, 5) && b == 11.",
        ),
        ("", "float a = float(one); vec2 v = vec2(a);", "min(a, a = 8.) == 1. && vec2(v.x, v[0] = 8.).x == 1."),
        ("", "", "unpackHalf2x16(packHalf2x16(vec2(one, 0.5))) == vec2(1, 0.5)"),
        (
            "float packed = 1., tr_frag_data = 2., tr_user_main = 3., backbuffer = 4.;",
            "",
            "packed + tr_frag_data + tr_user_main + backbuffer == 10.",
        ),
        ("float max(float a, float b, float c) { return max(a, max(b, c)); }", "", "max(1., 3., 2.) == 3."),
        ("// a comment that goes on \\\n#error here\n#define TWO 1 /* over\n lines */ + 1\n", "", "TWO == 2"),
    ];
    let sandbox = Sandbox::new();
    for (number, (before, statements, claim)) in cases.iter().enumerate() {
        let main =
            format!("void mainImage(out vec4 o, vec2 p) {{ int one = iFrame + 1; {statements} o = vec4({claim}); }}");
        sandbox.write(&format!("in/{number}.frag"), format!("{before}\n{main}"));
    }
    for api in ["gl", "gles"] {
        sandbox.run(&format!("in --include *.frag --api {api} --size 2x2 -o {api}")).exits(0);
        for (number, case) in cases.iter().enumerate() {
            assert_eq!(sandbox.image(&format!("{api}/{number}.png"))[(0, 0)].0, [255; 4], "{api}: {case:?}");
        }
    }
}

#[test]
fn a_loop_runs_to_its_end_or_there_is_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("a.frag", "void mainImage(out vec4 o, vec2 p) { int n; for (int i = iFrame; i < TURNS; i++) n += i & 1; o = vec4(n == TURNS / 2); }");
    for turns in [1000, 200_000] {
        let outcome = sandbox.run(&format!("a.frag --size 8x8 -D TURNS={turns}")).exits(0);
        let has_ended = sandbox.image("a.png")[(0, 0)][0] == 255;
        assert_eq!(outcome.stderr.contains("cut its loops short"), !has_ended, "{turns}");
        assert!(has_ended || turns > 65_535);
    }
}

#[test]
fn includes_are_found_in_other_folders_and_macros_come_from_outside() {
    let sandbox = Sandbox::new();
    sandbox.write("libraries/math/half.glsl", "#include \"../two.glsl\"\nfloat halved(float x) { return x / TWO; }");
    sandbox.write("libraries/two.glsl", "#define TWO 2.0");
    sandbox.write(
        "mine/a.frag",
        "#include \"math/half.glsl\"\nvoid main() { gl_FragColor = vec4(halved(LEVEL), ON, 0, 1); }",
    );
    sandbox.run("mine/a.frag -D LEVEL=0.4 -D ON").exits(2).says(&["math/half.glsl", "-I"]);
    sandbox.run("mine/a.frag -I libraries --confine -D LEVEL=0.4 -D ON --size 2x2").exits(0);
    assert_eq!(sandbox.image("a.png")[(0, 0)].0, [51, 255, 0, 255]);
}
