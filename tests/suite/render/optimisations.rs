//! What is done only for speed must not show in the picture.

use std::f32::consts::TAU;

use image::RgbaImage;

use crate::support::*;

const ROUND: u32 = 170;
const ACROSS: u32 = 110;

/// An open, crumpled tube that passes through itself: 37,000 triangles, with slivers, creases and backs that show.
fn tube() -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
    let mut random = fastrand::Rng::with_seed(5);
    let mut point = |(i, j): (u32, u32)| {
        let (u, v) = (1.6 * TAU * i as f32 / ROUND as f32, 0.85 * TAU * j as f32 / ACROSS as f32);
        let tube = 0.6 + 0.1 * (9.0 * u).sin() + if i % 40 < 8 { 0.06 * random.f32() } else { 0.0 };
        let reach = 1.5 + tube * v.cos();
        // Every format holds these exactly.
        [reach * u.cos(), reach * u.sin(), 0.1 * u + tube * v.sin()].map(|x| (x * 4096.0).round() / 4096.0)
    };
    let grid = |extra: u32| (0..ROUND + extra).flat_map(move |i| (0..ACROSS + extra).map(move |j| (i, j)));
    let corners = grid(0).map(|(i, j)| (i * (ACROSS + 1) + j, (i + 1) * (ACROSS + 1) + j));
    (grid(1).map(&mut point).collect(), corners.flat_map(|(a, b)| [[a, b, b + 1], [a, b + 1, a + 1]]).collect())
}

fn tube_obj() -> String {
    let (points, triangles) = tube();
    let vertices = points.iter().map(|[x, y, z]| format!("v {x:.12} {y:.12} {z:.12}\n"));
    vertices.chain(triangles.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1))).collect()
}

fn differing_pixels(a: &RgbaImage, b: &RgbaImage) -> usize {
    a.pixels().zip(b.pixels()).filter(|(a, b)| a != b).count()
}

#[test]
fn a_large_model_is_the_same_in_every_format() {
    let (points, triangles) = tube();
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("a.obj", tube_obj());
    let facet = |triangle: &[u32; 3]| {
        [&[0; 12][..], bytemuck::cast_slice(&triangle.map(|vertex| points[vertex as usize])), &[0; 2]].concat()
    };
    let count = (triangles.len() as u32).to_le_bytes();
    sandbox.write("a.stl", [&[0; 80][..], &count, &triangles.iter().flat_map(facet).collect::<Vec<_>>()].concat());
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\n\
         property float z\nelement face {}\nproperty list uchar int vertex_indices\nend_header\n",
        points.len(),
        triangles.len()
    );
    let faces: Vec<u8> = triangles.iter().flat_map(|face| [&[3][..], bytemuck::cast_slice(face)].concat()).collect();
    sandbox.write("a.ply", [header.as_bytes(), bytemuck::cast_slice(&points), &faces].concat());

    let render = |name: &str| sandbox.render(&format!("mesh = {{ source = '{name}', up = 'z' }}"), "--size 200x150");
    let expected = render("a.obj");
    assert_framed(&expected);
    assert_eq!([render("a.stl"), render("a.ply")].map(|picture| differing_pixels(&picture, &expected)), [0, 0]);
}

/// A GPU is given every triangle.
#[test]
fn leaving_out_unseen_triangles_changes_no_pixel() {
    let (sandbox, as_gpu) = (Sandbox::on_all_cores(), Sandbox::on_all_cores().with(AS_GPU));
    sandbox.write("a.obj", tube_obj());
    as_gpu.write("a.obj", tube_obj());
    let scene = "mesh = { source = 'a.obj', up = 'z' }\n\
                 camera = { eye = [4, -5, 3], target = [0, 0, 0.5], near = 1, far = 20 }";
    for options in [
        "--samples 1",
        "--samples 1 --size 2200x121 --set camera.fov=2",
        "--samples 1 --set mesh.scale=[-1,1,1] --set mesh.material.double_sided=false",
        "--samples 1 --set camera.projection=orthographic --set camera.height=4",
        "--samples 1 --set camera.eye=[1.5,0,0.3] --set camera.near=0.2 --set camera.fov=100",
        "--samples 1 --set camera.far=7",
        "--samples 1 --ssao --set ssao.radius=0.5",
        "--samples 1 --pass normal",
        // A driver shades a multisampled pixel at a point that depends on what it drew before, so this shades flat.
        "--samples 4 --set mesh.material.shading=flat",
        "--samples 16 --set mesh.material.shading=flat",
    ] {
        let options = format!("--size 161x121 {options}");
        let culled = sandbox.render(scene, &options);
        let whole = as_gpu.render(scene, &format!("{options} --device gpu"));
        assert_eq!(differing_pixels(&culled, &whole), 0, "{options}");
    }
}

#[test]
fn an_empty_shader_cache_gives_the_same_picture() {
    for options in ["--studio --set material.transmission=0.8", "--ssao --plane --style texture"] {
        let cache = tempfile::tempdir().unwrap();
        let sandbox = Sandbox::on_all_cores().with(("MESA_SHADER_CACHE_DIR", cache.path().to_str().unwrap()));
        let [cold, warm] = [(); 2].map(|()| sandbox.render("", &format!("--size 120x90 {options}")));
        assert_eq!(differing_pixels(&cold, &warm), 0, "{options}");
    }
}

#[test]
#[cfg(unix)]
fn a_small_check_compiles_other_code_that_draws_the_same_pixels() {
    let sandbox = Sandbox::on_all_cores().with(("MESA_DISK_CACHE_MULTI_FILE", "1"));
    let scenes = ["light/finishes.toml", "ssao/torus.toml", "bump.toml"].map(|name| repository("scenes").join(name));
    let scenes = scenes.map(|path| format!("'{}'", path.display())).join(" ");
    // The driver's own choice stands wherever the variable is set.
    for (cache, setting, action) in [(0, "GALLIVM_PERF=", "--update"), (1, "", "--metric exact")] {
        let check = format!("torus-render check {scenes} --golden golden {action}");
        sandbox.shell(&format!("MESA_SHADER_CACHE_DIR=cache{cache} {setting} {check}")).exits(0);
    }
    let [optimised, quick] = ["cache0", "cache1"].map(|cache| sandbox.files(cache));
    assert!(quick.iter().filter(|entry| !optimised.contains(entry)).count() > 10);
}

/// Nothing waits for a rehearsal or hears of its failure, so a useless one would otherwise go unnoticed.
#[test]
fn a_rehearsal_compiles_what_the_picture_needs() {
    let sandbox =
        || Sandbox::on_all_cores().with(("MESA_SHADER_CACHE_DIR", "cache")).with(("MESA_DISK_CACHE_MULTI_FILE", "1"));
    let [drawing, rehearsing] = [sandbox(), sandbox()];
    let options = "--studio --size 120x90";
    // Workers of a batch do not rehearse.
    drawing.run(&format!("{options} --frames 2 --jobs 2 -o out/")).exits(0);
    let request = serde_json::json!([
        { "texture_folders": [], "trust": "Trusted", "context": { "device": "Software", "driver": "Auto" }, "tile_size": 2048, "timings": false, "sharing": "Alone", "uses_shader_cache": true },
        { "toml": drawing.run(&format!("scene {options}")).text(), "name": "", "folder": { "Unix": [] }, "pixel_type": "Integers" },
    ]);
    rehearsing.pipe("internal-warm-up", &format!("{request}\n\n")).exits(0);
    let (needed, rehearsed) = (drawing.files("cache"), rehearsing.files("cache"));
    let useful = rehearsed.iter().filter(|entry| needed.contains(entry)).count();
    // Mesa may leave its last entries unwritten when a process ends.
    assert!(useful >= 6 && useful + 2 >= rehearsed.len(), "{useful} of {}", rehearsed.len());
}

#[test]
fn glass_shows_the_same_in_one_draw_as_in_several() {
    let scene = "[[torus]]\nmaterial = { shading = 'pbr', color = 'white', transmission = 1, roughness = 0.2 }\n\
                 [[torus]]\nposition = [-1, 1, -1]\nmaterial = { shading = 'pbr', color = 'blue' }\n[environment]\nskybox = false";
    let [one, small_tiles, several] =
        ["", "--tile-size 64", "--samples 16"].map(|options| render(scene, &format!("--size 200x150 {options}")));
    assert!(one == small_tiles);
    // More samples smooth the edges and the rays' texels, so the two agree only over a few pixels.
    let [one, several] = [one, several].map(|picture| image::imageops::thumbnail(&picture, 50, 37));
    assert!(mean_difference(&one, &several) < 0.5, "{}", mean_difference(&one, &several));
}
