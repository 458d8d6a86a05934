//! What a stranger's model or shader can read.

use serde_json::json;

use crate::support::*;

const SECRET: [u8; 4] = [0, 255, 0, 255];
const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1 4/1";

fn sandbox_with_a_secret() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("private/photo.png", plain(2, 2, SECRET));
    sandbox.write("private/m.mtl", "newmtl m\nKd 0 1 0");
    sandbox.write("private/colour.glsl", "const vec4 colour = vec4(0, 1, 0, 1);");
    sandbox.write("upload/card.obj", format!("mtllib card.mtl\n{SQUARE}"));
    sandbox
}

/// Runs inside the upload's folder.
fn draw(sandbox: &Sandbox, arguments: &str) -> Outcome {
    sandbox.shell(&format!("cd upload; torus-render {arguments} --size 16x16 --pass albedo -q -o ../out.png"))
}

fn shows_the_secret(sandbox: &Sandbox) -> bool {
    sandbox.image("out.png").pixels().any(|pixel| pixel.0 == SECRET)
}

#[test]
#[cfg(unix)]
fn a_model_reads_outside_its_folder_with_a_warning_and_not_at_all_when_confined() {
    let sandbox = sandbox_with_a_secret();
    sandbox.shell("ln -s ../private/photo.png upload/link.png; ln -s ../private upload/door").exits(0);
    let absolute = sandbox.path("private/photo.png").display().to_string();
    for name in [&absolute, "../private/photo.png", "..\\PRIVATE\\photo.png", "link.png", "door/photo.png"] {
        sandbox.write("upload/card.mtl", format!("newmtl m\nmap_Kd {name}"));
        draw(&sandbox, "card.obj").exits(0).says(&["card.obj", "outside its folder"]);
        assert!(shows_the_secret(&sandbox), "{name}");
        draw(&sandbox, "card.obj --confine").exits(0).says(&["cannot find", "--confine"]);
        assert!(!shows_the_secret(&sandbox), "{name}");
        assert_eq!(draw(&sandbox, "card.obj --confine --texture-dir ../private").exits(0).stderr, "");
        assert!(shows_the_secret(&sandbox), "{name}");
    }
}

#[test]
#[cfg(unix)]
fn a_confined_model_gets_no_library_or_buffer_from_outside_and_is_no_link_to_there() {
    let sandbox = sandbox_with_a_secret();
    sandbox.write("upload/card.obj", format!("mtllib ../private/m.mtl\n{SQUARE}"));
    draw(&sandbox, "card.obj --confine").exits(0).says(&["material library", "--confine"]);
    assert!(!shows_the_secret(&sandbox));

    let gltf = json!({ "asset": { "version": "2.0" }, "buffers": [{ "uri": "../private/m.mtl", "byteLength": 4 }] });
    sandbox.write("upload/a.gltf", gltf.to_string());
    draw(&sandbox, "a.gltf").exits(0).says(&["outside its folder"]);
    draw(&sandbox, "a.gltf --confine").exits(2).says(&["a.gltf", "--confine"]);

    sandbox.write("private/part.obj", SQUARE);
    sandbox.shell("ln -s ../private/part.obj upload/link.obj").exits(0);
    assert_eq!(draw(&sandbox, "link.obj").exits(0).stderr, "");
    draw(&sandbox, "link.obj --confine").exits(2).says(&["link.obj", "--confine"]);
}

#[test]
#[cfg(unix)]
fn confinement_does_not_tell_whether_a_file_outside_exists() {
    let sandbox = sandbox_with_a_secret();
    sandbox.write("upload/card.mtl", "newmtl m\nmap_Kd ../private/photo.png");
    let while_it_exists = draw(&sandbox, "card.obj --confine").stderr;
    std::fs::remove_file(sandbox.path("private/photo.png")).unwrap();
    assert_eq!(draw(&sandbox, "card.obj --confine").stderr, while_it_exists);
}

#[test]
#[cfg(unix)]
fn a_confined_model_finds_beside_it_what_its_author_had_elsewhere() {
    let sandbox = sandbox_with_a_secret();
    sandbox.save("upload/photo.png", plain(2, 2, [0, 0, 255, 255]));
    sandbox.write("upload/card.mtl", format!("newmtl m\nmap_Kd {}", sandbox.path("private/photo.png").display()));
    assert_eq!(draw(&sandbox, "card.obj --confine").exits(0).stderr, "");
    assert!(sandbox.image("out.png").pixels().any(|pixel| pixel.0 == [0, 0, 255, 255]));
}

#[test]
#[cfg(unix)]
fn the_scenes_folder_and_the_current_folder_need_no_warning() {
    let sandbox = sandbox_with_a_secret();
    sandbox.write("upload/card.mtl", "newmtl m\nmap_Kd ../private/photo.png");
    sandbox.write("a.toml", "mesh = 'upload/card.obj'");
    assert_eq!(sandbox.run("upload/card.obj --size 8x8 -q").exits(0).stderr, "");
    assert_eq!(draw(&sandbox, "../a.toml").exits(0).stderr, "");
}

#[test]
fn a_confined_shader_includes_nothing_from_outside() {
    let sandbox = sandbox_with_a_secret();
    sandbox.write("upload/a.frag", "#include \"lib/inner.glsl\"\nvoid mainImage(out vec4 c, vec2 p) { c = colour; }");
    sandbox.write("upload/lib/inner.glsl", "#include \"../../private/colour.glsl\"");
    assert_eq!(sandbox.run("upload/a.frag --size 8x8 -q").exits(0).stderr, "");
    sandbox.run("upload/a.frag --size 8x8 --confine").exits(2).says(&["inner.glsl:1", "--confine"]);
    sandbox.write("upload/lib/inner.glsl", "#include \"../colour.glsl\"");
    sandbox.write("upload/colour.glsl", "const vec4 colour = vec4(1);");
    sandbox.run("upload/a.frag --size 8x8 --confine").exits(0);
}
