//! Shaders over the whole picture, in the dialects that people write.

use crate::support::*;

fn with_shader(code: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.frag", code);
    sandbox
}

fn shadertoy(color: &str) -> Sandbox {
    with_shader(&format!("void mainImage(out vec4 o, in vec2 p) {{ o = {color}; }}"))
}

const SCENE: &str = "canvas = 'a.frag'\nimage.size = [4, 4]";

#[test]
fn each_dialect_draws_unedited_and_without_a_warning() {
    for code in [
        "void mainImage(out vec4 fragColor, in vec2 fragCoord) { fragColor = vec4(fragCoord / iResolution.xy, iMouse.z, 0); }",
        "#define R iResolution\n#define mainImage(o, u) o += vec4(u / R.xy, iTime, 0)",
        "struct Hit { float t; };\nvec2 sum;\nvoid mainImage(out vec4 o, vec2 u) { vec2 a, b = u; for (float i; i++ < 4.;) a += b / 16.; o.xy += a + sum; }",
        "#define color u\nvec3 v_position, u_material;\nconst int LINEAR = 0;\nvoid mainImage(out vec4 o, vec2 u) { o = vec4(color / 4., LINEAR + iFrame, 1); }",
        "uniform vec2 iResolution;\nvoid mainImage(out vec4 o, vec2 u) { o = vec4(u / iResolution, 0, 1); }\nvoid main() { mainImage(gl_FragColor, gl_FragCoord.xy); }",
        "void mainImage(out vec4 o, vec2 u) { o = vec4(u / 4., 0, 1); }\n#ifdef ELSEWHERE\nvoid main() {}\n#endif",
        "#ifdef GL_ES\nprecision mediump float;\n#endif\nuniform vec2 u_resolution, u_mouse;\nuniform float u_time;\nvoid main() { gl_FragColor = vec4(gl_FragCoord.xy / u_resolution + u_mouse, u_time, 1.0); }",
        "#version 100\n#extension GL_OES_standard_derivatives : require\nprecision highp float;\nvarying vec2 v_texcoord;\nvarying vec4 v_position, idle;\nvoid main() { gl_FragData[0] = vec4(v_texcoord, dFdy(v_position.x), 1.0); }",
        "precision lowp float;\nuniform float time;\nuniform vec2 resolution;\nmat2 inverse(mat2 m) { return m; }\nvoid main(void) { gl_FragColor = vec4(inverse(mat2(1.0)) * gl_FragCoord.xy / resolution, time, 1.0); }",
        "#version 300 es\nprecision highp float;\nin vec2 vUv;\nlayout(location = 0) out highp vec4 outColor;\nvoid main() { outColor = vec4(vUv, 0.0, 1.0); }",
        "#version 450\nin vec2 v_uv;\nout vec4 frag_color;\nvoid main() { frag_color = vec4(fma(v_uv, vec2(1), vec2(0)), double(0), 1); }",
        "#version 120\nvoid main() { gl_FragColor = vec4(gl_FragCoord.xy / u_resolution, 0, 1); }",
    ] {
        let sandbox = with_shader(code);
        assert_eq!(sandbox.run("a.frag --size 4x4 -q").stderr, "", "{code}");
        assert_eq!(sandbox.image("a.png")[(3, 2)].0, [223, 96, 0, 255], "{code}");
    }
}

#[test]
fn time_frames_and_the_mouse_arrive_and_frames_follow_one_another_on_standard_output() {
    let sandbox = shadertoy("vec4(iTime, float(iFrame) * iTimeDelta, iMouse.x + iDate.x - 2020., 1)");
    assert_eq!(sandbox.render(SCENE, "--time 0.2 --set canvas.uniforms.iMouse=[1,0,0,0]")[(0, 0)].0, [51, 0, 255, 255]);
    let frames = "a.frag --size 4x4 --frames 5 --set animation.fps=5 --time 0.2";
    sandbox.run(&format!("{frames} -o out")).exits(0);
    assert_eq!(sandbox.image("out/a-0002.png")[(0, 0)].0, [153, 102, 0, 255]);
    let files: Vec<Vec<u8>> = (0..5).map(|frame| sandbox.read(&format!("out/a-000{frame}.png"))).collect();
    assert_eq!(sandbox.run(&format!("{frames} -j 2 -o -")).exits(0).stdout, files.concat());
}

#[test]
fn alpha_counts_only_on_a_transparent_background_and_an_exr_keeps_what_is_above_white() {
    let sandbox = shadertoy("vec4(2, 0.2, 0, 0.4)");
    assert_eq!(sandbox.render(SCENE, "")[(0, 0)].0, [255, 51, 0, 255]);
    assert_near(sandbox.render(SCENE, "--background transparent")[(0, 0)].0, [255, 51, 0, 102], 1);
    assert_eq!(sandbox.render_floats(SCENE, "--set image.color_space=linear")[(0, 0)].0, [2.0, 0.2, 0.0, 1.0]);
}

#[test]
fn samples_run_the_shader_again_and_tiles_change_nothing() {
    let sandbox = shadertoy("vec4(step(1.5, p.x), fract(p * 0.013), 1)");
    let reds = ["", "--samples 4", "--samples 16"].map(|samples| sandbox.render(SCENE, samples)[(1, 0)][0]);
    assert!(reds[0] == 255 && reds[1].abs_diff(128) <= 1 && reds[2].abs_diff(128) <= 1, "{reds:?}");
    assert!(sandbox.render(SCENE, "--size 70x50") == sandbox.render(SCENE, "--size 70x50 --tile-size 16"));
}

#[test]
fn a_channel_is_an_image_a_scene_or_a_cube_map() {
    let sandbox = shadertoy("texture(iChannel2, p / iChannelResolution[2].xy)");
    sandbox.save("t.png", noise(4, 4, 1));
    sandbox.write("inner.toml", "image.size = [4, 4]");
    assert!(sandbox.render(SCENE, "--set canvas.uniforms.iChannel2=t.png") == noise(4, 4, 1));
    assert!(sandbox.render(SCENE, "--set canvas.uniforms.iChannel2=inner.toml") == render("", "--size 4x4"));
    sandbox.run("a.frag --size 4x4").exits(0).says(&["warning", "iChannel2", "black"]);
    assert_eq!(sandbox.image("a.png")[(1, 1)].0, [0, 0, 0, 255]);

    sandbox.write("a.frag", "uniform sampler2D texture; uniform vec2 textureResolution;\nvoid main() { gl_FragColor = texture2D(texture, gl_FragCoord.xy / textureResolution); }");
    assert!(sandbox.render(SCENE, "--set canvas.uniforms.texture=t.png") == noise(4, 4, 1));

    let sandbox = shadertoy("texture(iChannel0, vec3(0, -1, 0))");
    let faces = (0..6).flat_map(|face| [40 * face, 0, 0, 255]).collect();
    sandbox.write("cube.ktx", crate::texture::ktx::ktx1([0x1401, 0x1908, 0x8058], [1, 1], 6, "", &[faces]));
    assert_eq!(sandbox.render(SCENE, "--set canvas.uniforms.iChannel0=cube.ktx")[(0, 0)].0, [120, 0, 0, 255]);
}

#[test]
fn what_a_canvas_cannot_give_is_refused_by_name() {
    with_shader("vec2 mainSound(int s, float t) { return vec2(0); }").refuses(SCENE, &["mainSound", "sound"]);
    with_shader("\n\nvoid mainImage(out vec4 o, vec2 p) { o = oops; }").refuses(SCENE, &["a.frag:3", "oops"]);
    let sandbox = shadertoy("texture(iChannel0, p)");
    sandbox.run("a.frag --set canvas.uniforms.iChannel0=buffer:A").exits(2).says(&["iChannel0", "no buffer A"]);
    sandbox.run("a.frag --plane").exits(2).says(&["plane", "canvas"]);
    sandbox.run("a.frag --pass depth").exits(2).says(&["pass", "canvas"]);
}

#[test]
fn a_shader_has_a_golden_like_a_scene() {
    let sandbox = shadertoy("vec4(p / iResolution.xy, 0, 1)");
    sandbox.run("check a.frag --size 16x16 --update").exits(0);
    sandbox.run("check a.frag --size 16x16").exits(0);
    sandbox.write("a.frag", "void mainImage(out vec4 o, vec2 p) { o = vec4(1); }");
    sandbox.run("check a.frag --size 16x16").exits(1).says(&["a.frag: its contents changed"]);
}
