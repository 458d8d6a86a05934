//! What the library has beyond `released_api.rs`.

use torus_render::{Device, Picture, Renderer, Rule, Scene, compare, diff};

use crate::support::*;

const TRIANGLE: &str = "mtllib absent.mtl\nusemtl a\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3";

#[test]
fn a_model_in_memory_gives_its_warnings_its_depth_and_its_camera() {
    let mut scene = Scene::from_model_bytes("a.obj", TRIANGLE.into()).unwrap();
    for (key, value) in
        [("image.size", "[9, 9]"), ("mesh.up", "z"), ("camera.eye", "[0, 0, 4]"), ("image.pass", "depth")]
    {
        scene.set(key, value).unwrap();
    }
    let picture = Renderer::new(Device::Software).unwrap().render_floats(&scene).unwrap();
    assert!(picture.warnings()[0].contains("absent.mtl"));
    assert!((picture.to_rgba32f().unwrap()[4 * 40] - 4.0).abs() < 1e-5);
    assert!((picture.camera().unwrap().matrix[2][3] - 4.0).abs() < 1e-12);

    let sandbox = Sandbox::new();
    picture.save_exr(sandbox.path("a.exr")).unwrap();
    assert_eq!(Picture::load(sandbox.path("a.exr")).unwrap().to_rgba32f(), picture.to_rgba32f());
}

#[test]
fn setting_a_key_is_like_writing_it() {
    let mut scene = Scene::from_toml("style = 'stripes'").unwrap();
    scene.set("style", "bump").unwrap();
    assert!(scene.set("image.size", "0").is_err());
    assert_eq!(scene.to_toml(), Scene::from_toml("style = 'bump'").unwrap().to_toml());
}

#[test]
fn a_diff_is_the_command_lines() {
    let sandbox = Sandbox::new();
    let [a, b] = [("a.png", 1), ("b.png", 2)].map(|(name, seed)| {
        sandbox.save(name, noise(40, 30, seed));
        Picture::from_rgba8(40, 30, noise(40, 30, seed).into_raw()).unwrap()
    });
    assert!(!compare(&a, &b, Rule::default()).is_same());
    sandbox.run("compare a.png b.png --diff diff.png").exits(1);
    assert_eq!(diff(&a, &b, Rule::default()).to_rgba8(), sandbox.image("diff.png").into_raw());
    assert!(Picture::from_rgba8(2, 2, vec![0; 15]).is_err());
}
