//! OpenGL ES 3.

use crate::support::*;

const GLOSSY: &str = "image.size = [48, 36]";

fn without(extension: &str) -> Sandbox {
    Sandbox::new().with(("MESA_EXTENSION_OVERRIDE", &format!("-{extension}")))
}

#[test]
fn opengl_comes_first_and_es_is_the_fallback() {
    let api = |sandbox: &Sandbox, arguments: &str| {
        sandbox.run(&format!("info --json {arguments}")).exits(0).json()[0]["api"].clone()
    };
    assert_eq!(api(&Sandbox::new(), ""), "gl");
    assert_eq!(api(&Sandbox::new(), "--api gles"), "gles");
    let old = Sandbox::new().with(("MESA_GL_VERSION_OVERRIDE", "2.1"));
    assert_eq!(api(&old, ""), "gles");
    assert!(old.run("info").text().contains("the driver has no OpenGL 3.3"));
    old.run("info --api gl").exits(3).says(&["OpenGL 3.3", "Without `--api`"]);
    assert_eq!(api(&Sandbox::new().with(("TORUS_RENDER_DRIVER", "")), ""), "gl");
}

#[test]
fn the_studio_looks_the_same_on_es_3_0_which_has_no_multisample_textures() {
    let es = Sandbox::new().with(("MESA_GLES_VERSION_OVERRIDE", "3.0"));
    assert!(es.run("info --api gles").exits(0).text().contains("OpenGL ES 3.0"));
    let difference = mean_difference(&es.render(GLOSSY, "--studio --api gles"), &render(GLOSSY, "--studio"));
    assert!(difference < 0.5, "{difference}");
}

#[test]
fn what_needs_a_missing_extension_is_refused_by_its_name_and_the_rest_draws() {
    let sixteen_bits = "material.texture = 'deep.png'";
    let cases = [
        ("GL_EXT_color_buffer_float", "style = 'pbr'"),
        ("GL_OES_texture_float_linear", "style = 'pbr'"),
        ("GL_EXT_float_blend", "material.opacity = 0.5"),
        ("GL_EXT_texture_norm16", sixteen_bits),
        ("GL_EXT_depth_clamp", "light.direction = [0, 0, -1]\n[shadows]"),
    ];
    for (extension, scene) in cases {
        let sandbox = without(extension);
        sandbox.save("deep.png", image::ImageBuffer::from_pixel(2, 2, image::Rgb([1000_u16, 2000, 3000])));
        sandbox.pipe("- --api gles --size 16x12 -o a.png", scene).exits(3).says(&[extension]);
        assert!(!sandbox.path("a.png").exists());
        sandbox.run("--api gles --size 16x12").exits(0);
    }
}

#[test]
fn a_shader_may_test_or_define_the_macros_that_es_is_given() {
    let body =
        "void mainImage(out vec4 color, vec2 at) {\n#if HW_PERFORMANCE == 1\ncolor = vec4(0, 1, 0, 1);\n#endif\n}";
    for start in ["", "#define HW_PERFORMANCE 1\n#define mediump\n"] {
        let sandbox = Sandbox::new();
        sandbox.write("a.frag", format!("{start}{body}"));
        sandbox.run("a.frag --api gles --size 4x4 -o a.png").exits(0);
        assert_eq!(image::open(sandbox.path("a.png")).unwrap().to_rgba8()[(1, 1)].0, [0, 255, 0, 255]);
    }
}

#[test]
fn a_shader_that_es_refuses_is_said_to_be_compiled_as_that() {
    let sandbox = Sandbox::new();
    sandbox.write("a.frag", "void mainImage(out vec4 color, vec2 at) { color = missing; }");
    sandbox.run("a.frag --api gles").exits(2).says(&["as GLSL ES", "a.frag:1"]);
}
