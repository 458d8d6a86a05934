//! Files, standard output, and what a PNG carries.

use image::ColorType;

use crate::support::*;

#[test]
fn a_picture_is_named_after_its_scene_and_goes_to_the_current_folder() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("in/a.b.toml", "image.size = [16, 12]");
    assert!(sandbox.run("").exits(0).stdout.is_empty());
    sandbox.run("in/a.b.toml").exits(0);
    assert_eq!(sandbox.run("in/a.b.toml -o new/deep/c.png --quiet").exits(0).stderr, "");
    assert_eq!(sandbox.files("."), ["a.b.png", "in/a.b.toml", "new/deep/c.png", "torus.png"]);
    assert_eq!(sandbox.image("torus.png").dimensions(), (1024, 768));
    assert_eq!(sandbox.run("in/a.b.toml -o -").exits(0).stdout, sandbox.read("a.b.png"));
    sandbox.run("-o x.tiff").exits(2).says(&["x.tiff", ".png"]);
}

#[test]
fn webp_is_exact_jpeg_is_close_and_neither_loses_alpha_or_depth_in_silence() {
    let sandbox = Sandbox::on_all_cores();
    for name in ["a.png", "a.JPG", "a.webp"] {
        sandbox.run(&format!("--size 200x150 -o {name}")).exits(0);
    }
    assert!(sandbox.read("a.JPG").starts_with(b"\xff\xd8") && sandbox.read("a.webp").starts_with(b"RIFF"));
    assert!(sandbox.image("a.webp") == sandbox.image("a.png"));
    assert!(mean_difference(&sandbox.image("a.JPG"), &sandbox.image("a.png")) < 1.0);
    sandbox.run("--size 20x15 --background transparent -o b.webp").exits(0);
    assert_eq!(sandbox.image("b.webp")[(0, 0)][3], 0);
    sandbox.run("--size 20x15 --background transparent -o b.jpg").exits(2).says(&["b.jpg", "transparency"]);
    sandbox.run("--size 20x15 --pass depth -o c.webp").exits(2).says(&["c.webp", "16 bits"]);
}

#[test]
fn the_background_and_the_pass_decide_the_colour_type() {
    for (arguments, kind) in [
        ("", ColorType::Rgb8),
        ("--background transparent", ColorType::Rgba8),
        ("--pass ao", ColorType::L8),
        ("--pass depth", ColorType::L16),
    ] {
        let png = Sandbox::on_all_cores().run(&format!("--size 8x8 -o - {arguments}")).exits(0).stdout;
        assert_eq!(image::load_from_memory(&png).unwrap().color(), kind);
    }
}

#[test]
#[cfg(unix)]
fn the_same_input_gives_the_same_bytes_from_any_folder() {
    let [first, second] = [Sandbox::on_all_cores(), Sandbox::on_all_cores()];
    for sandbox in [&first, &second] {
        sandbox.save("maps/t.png", noise(4, 4, 1));
        sandbox.write("in/a.toml", "image.size = [40, 30]\nmaterial.texture = '../maps/t.png'\nssao = true");
    }
    let by_absolute_path = first.run(&format!("{} -o -", first.path("in/a.toml").display())).exits(0).stdout;
    assert_eq!(by_absolute_path, second.shell("cd in; torus-render a.toml -o -").exits(0).stdout);
}

#[test]
fn a_png_carries_its_scene_and_driver_but_no_absolute_path() {
    let (sandbox, elsewhere) = (Sandbox::on_all_cores(), Sandbox::on_all_cores());
    elsewhere.save("t.png", noise(4, 4, 1));
    sandbox
        .run(&format!("--style bump --size 40x30 --texture {} -o a.png", elsewhere.path("t.png").display()))
        .exits(0);
    let bytes = String::from_utf8_lossy(&sandbox.read("a.png")).into_owned();
    assert!(bytes.contains("pipe") && !bytes.contains(elsewhere.path("").to_str().unwrap()));
    let printed = sandbox.run("scene a.png").exits(0).text();
    assert!(printed.contains("style = \"bump\"") && printed.contains("source = \"t.png\""), "{printed}");
    sandbox.run(&format!("a.png --texture-dir {} -o b.png", elsewhere.path("").display())).exits(0);
    assert_eq!(sandbox.read("a.png"), sandbox.read("b.png"));

    sandbox.run("--size 40x30 --no-metadata -o bare.png").exits(0);
    assert!(!String::from_utf8_lossy(&sandbox.read("bare.png")).contains("iTXt"));
    sandbox.run("scene bare.png").exits(2).says(&["bare.png", "no scene"]);
}

#[test]
fn compression_changes_the_size_and_not_the_pixels() {
    let sandbox = Sandbox::on_all_cores();
    let [fast, best] = ["fast", "best"]
        .map(|level| sandbox.run(&format!("--size 300x200 --compression {level} -o -")).exits(0).stdout);
    assert!(best.len() < fast.len());
    assert_eq!(image::load_from_memory(&fast).unwrap(), image::load_from_memory(&best).unwrap());
}

#[test]
fn the_small_commands_print_what_they_promise() {
    let sandbox = Sandbox::on_all_cores();
    let info = &sandbox.run("info --json --device software").exits(0).json()[0];
    assert!(
        info["max_texture_size"].as_u64() >= Some(1024)
            && info["compressed_formats"].as_array().unwrap().contains(&"BC4".into())
    );
    sandbox.run("--device gpu").exits(3).says(&["GPU", "--device auto"]);
    for (arguments, word) in [
        ("--version", env!("CARGO_PKG_VERSION")),
        ("--help", "Examples:"),
        ("completions bash", "--skip-existing"),
        ("man", "\\-\\-golden"),
    ] {
        assert!(sandbox.run(arguments).exits(0).text().contains(word), "{arguments}");
    }
    let schema: serde_json::Value = serde_json::from_slice(&sandbox.run("schema").exits(0).stdout).unwrap();
    assert_eq!(schema["definitions"]["Torus"]["properties"]["minor_radius"]["default"], 0.5);
    assert_eq!(schema["additionalProperties"], false);
}

#[test]
fn the_library_draws_what_the_binary_does_with_two_renderers_on_one_thread() {
    use torus_render::{Device, ErrorKind, Renderer, Scene};
    let text = "style = 'bump'\nimage.size = [60, 40]";
    let mut renderers = [(); 2].map(|()| Renderer::new(Device::Software).unwrap());
    let (scene, expected) = (Scene::from_toml(text).unwrap(), render(text, "").into_raw());
    for turn in 0..4 {
        assert_eq!(renderers[turn % 2].render(&scene).unwrap().to_rgba8(), expected);
    }
    assert_eq!(Scene::from_toml("style = 'bmup'").unwrap_err().kind(), ErrorKind::Input);
}
