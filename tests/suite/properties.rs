//! Seeded property tests. `TORUS_RENDER_TEST_ROUNDS=100` runs a hundred times as many cases.

use fastrand::Rng;
use serde_json::json;

use crate::model::loading;
use crate::support::*;
use crate::texture::ktx;

/// Some of these keys, each with one of its values, which `|` separates.
fn keys(random: &mut Rng, prefix: &str, choices: &[(&str, &str)]) -> String {
    let mut line = |(key, values): &(&str, &str)| {
        let values: Vec<&str> = values.split('|').collect();
        (random.u8(..3) == 0).then(|| format!("{prefix}{key} = {}\n", values[random.usize(..values.len())]))
    };
    choices.iter().filter_map(&mut line).collect()
}

fn any_scene(random: &mut Rng) -> String {
    const STYLE: (&str, &str) = ("style", "'gouraud'|'blinn-phong'|'texture'|'stripes'|'bump'|'rim'|'reflect'");
    const MATERIAL: [(&str, &str); 9] = [
        ("shading", "'flat'|'unlit'|'gouraud'"),
        ("color", "'teal'|[0.123, 0.5, 1]|false"),
        ("ambient_color", "'#fff'|false"),
        ("shininess", "0|1|1e6"),
        ("rim", "0|2"),
        ("reflectivity", "0|0.5"),
        ("stripes", "false|true|{ count = 0.5 }"),
        (
            "texture",
            "false|'builtin:sky'|{ format = 'rgb565', cutout = 0.3, wrap = ['clamp', 'mirror'] }|{ mipmaps = 'box', repeat = -3 }",
        ),
        ("normal_map", "false|{ strength = -2, green = 'down' }"),
    ];
    const SCENE: [(&str, &str); 17] = [
        STYLE,
        ("image.samples", "1|16"),
        ("image.background", "'transparent'|'#ff000080'|[0.1, 0.2, 0.3]"),
        ("image.color_space", "'linear'"),
        ("image.pass", "'ao'|'depth'|'normal'|'position'|'albedo'|'uv'|'mask'"),
        ("camera.eye", "[0, 0, 9]|[0.1, 0, 0]|[-300, 20, -5]"),
        ("camera.target", "[1, 1, 1]"),
        ("camera.up", "[0, 1, 0]|[0, 0, -2]"),
        ("camera.fov", "0.01|179"),
        ("camera.projection", "'orthographic'"),
        ("camera.near", "0.001|50"),
        ("light", "false|{ position = [0, 0, 0] }|[{ color = 'red' }, { direction = [0, 0, 1], space = 'view' }]"),
        ("axes", "true|{ length = 1e-3 }"),
        ("environment", "true|{ skybox = false }"),
        (
            "ssao",
            "true|{ radius = 1e4, samples = 1, blur = 0 }|{ kernel = 'sphere', samples = 7, blur = 5, downsample = 16 }",
        ),
        ("animation", "{ frames = 7, frame = 3 }|{ frames = 2, frame = 1, orbit = 90, spin = [10, 20, 0] }"),
        ("check", "{ metric = 'flip', threshold = 0.5 }"),
    ];
    const PLACE: [(&str, &str); 4] = [
        STYLE,
        ("position", "[1, 2, 3]|[1e6, 0, 0]"),
        ("rotation", "[90, 0, 0]|[1e9, -33, 7]"),
        ("scale", "1e-6|-1|[1e4, 1, 0.01]"),
    ];
    let mut scene = format!("image.size = [{}, {}]\n", random.u32(1..40), random.u32(1..40));
    scene += &(keys(random, "", &SCENE) + &keys(random, "material.", &MATERIAL));
    for _ in 0..random.u8(..4) {
        scene += [
            "[[torus]]\nminor_radius = 3\nmajor_segments = 3\n",
            "[[torus]]\n",
            "[[plane]]\n",
            "[[plane]]\nfit = true\n",
            "[[mesh]]\nsource = 'a.glb'\n",
        ][random.usize(..5)];
        scene += &(keys(random, "", &PLACE) + &keys(random, "material.", &MATERIAL));
    }
    scene
}

#[test]
fn any_valid_scene_renders_and_survives_being_printed_and_read_back() {
    for seed in 0..rounds() {
        let (sandbox, mut random) = (Sandbox::new(), Rng::with_seed(seed));
        sandbox.write("a.glb", loading::square_glb());
        let (mut jobs, mut scenes) = (String::new(), Vec::new());
        for index in 0..25 {
            let scene = any_scene(&mut random);
            let printed = sandbox.pipe("scene -", &scene).exits(0).text();
            assert_eq!(sandbox.pipe("scene -", &printed).exits(0).text(), printed, "{scene}");
            for (text, name) in [(&scene, "written"), (&printed, "printed")] {
                jobs += &format!("{}\n", json!({ "toml": text, "output": format!("{name}-{index}.png") }));
            }
            scenes.push(scene);
        }
        let answers = sandbox.pipe("--stream", &jobs).json();
        for (index, scene) in scenes.iter().enumerate() {
            assert_eq!(answers[2 * index]["ok"], true, "{}\n{scene}", answers[2 * index]);
            assert!(
                sandbox.read(&format!("written-{index}.png")) == sandbox.read(&format!("printed-{index}.png")),
                "{scene}"
            );
        }
    }
}

#[test]
fn a_printed_sweep_makes_the_same_pictures() {
    let sandbox = Sandbox::new();
    let scene =
        "image.size = [20, 20]\n[sweep]\nstyle = ['gouraud', 'bump']\nlight.direction = [[1, 0, -1], [0, 1, -1]]";
    sandbox.pipe("- -o written", scene).exits(0);
    sandbox.pipe("- -o printed", &sandbox.pipe("scene -", scene).exits(0).text()).exits(0);
    assert_eq!(sandbox.files("written").len(), 4);
    assert!(
        sandbox
            .files("written")
            .iter()
            .all(|name| sandbox.read(&format!("written/{name}")) == sandbox.read(&format!("printed/{name}")))
    );
}

fn mutate(random: &mut Rng, original: &[u8]) -> Vec<u8> {
    const TOKENS: [&[u8]; 12] = [
        b"\xff\xff\xff\xff",
        b"\0\0\0\0",
        b"\0\x40\0\0",
        b"-",
        b"99999999999",
        b"nan",
        b"1e39",
        b"\n",
        b"/",
        b"[",
        b"0",
        b".",
    ];
    let mut bytes = original.to_vec();
    for _ in 0..random.u8(1..4) {
        // Headers matter most.
        let at = random.usize(..=bytes.len().min(if random.clone().bool() { 120 } else { usize::MAX }));
        let (end, token) = (bytes.len().min(at + random.usize(1..30)), TOKENS[random.usize(..TOKENS.len())]);
        match random.u8(..8) {
            0 => bytes.truncate(at.max(1)),
            1 => drop(bytes.drain(at..end)),
            2 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            3 => drop(bytes.splice(at..at, token.to_vec())),
            4 | 5 => bytes[at..].iter_mut().zip(token).for_each(|(byte, new)| *byte = *new),
            _ => bytes[at..].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.u8(..8)),
        }
    }
    bytes
}

#[test]
#[cfg(unix)]
fn mutated_scene_texture_and_model_files_never_crash_or_hang() {
    let asset = |name: &str| std::fs::read(repository(name)).unwrap();
    let astc = asset("tests/fixtures/textures/card-6x5.astc-blocks");
    let mut originals = vec![
        ("scene", "toml", asset("scenes/objects.toml")),
        ("scene", "toml", asset("scenes/passes.toml")),
        ("texture", "ktx", asset("scenes/assets/card-bc1.ktx")),
        ("texture", "ktx", ktx::ktx1([0x1401, 0x1908, 0x8058], [2, 2], 1, "u", &[vec![9; 16], vec![9; 4]])),
        ("texture", "ktx2", ktx::ktx2(163, [45, 31], false, &astc)),
        ("texture", "ktx2", ktx::ktx2(97, [8, 8], true, &[0x3c; 512])),
        (
            "mesh",
            "obj",
            (loading::cube_obj(0.0) + "vt 0 0\nvn 0 0 1\nusemtl a\nf 1/1/1 2/1/1 -1/-1/-1 4/1/1 5/1/1").into(),
        ),
        ("mesh", "stl", loading::cube_stl()),
        ("mesh", "stl", loading::cube_text_stl().into()),
        ("mesh", "ply", loading::cube_ply(false)),
        ("mesh", "ply", loading::cube_ply(true)),
        ("mesh", "gltf", loading::square_gltf().0.to_string().into()),
        ("mesh", "glb", loading::square_glb()),
        ("mesh", "gltf", crate::model::gltf_geometry::skinned().text()),
        ("mesh", "gltf", crate::model::gltf_geometry::with_draco().text()),
        ("mesh", "gltf", crate::model::gltf_geometry::with_meshopt().text()),
        ("mesh", "ply", crate::model::formats::ply("list uchar float texcoord", "8 0 0 1 0 1 1 0 1").into()),
        ("library", "mtl", crate::model::formats::EVERY_STATEMENT.into()),
        ("texture", "ktx2", ktx::uastc([1, 2, 3, 4])),
        ("texture", "dds", ktx::dds(b"DXT1", &[7; 8])),
    ];
    originals.extend(
        ["png", "jpg", "webp", "tga", "bmp", "hdr"]
            .map(|kind| ("texture", kind, asset(&format!("scenes/assets/card.{kind}")))),
    );
    for seed in 0..rounds() {
        let (sandbox, mut random) = (Sandbox::new(), Rng::with_seed(seed));
        sandbox.write("objects.toml", "");
        let mut jobs = String::new();
        for (index, (role, extension, bytes)) in originals.iter().cycle().take(30 * originals.len()).enumerate() {
            let name = format!("{index}.{extension}");
            sandbox.write(&name, mutate(&mut random, bytes));
            let mut job = match *role {
                "scene" => json!({ "scene": name }),
                "mesh" => json!({ "overrides": { "mesh": name, "style": "bump", "image.time": index % 2 } }),
                "library" => {
                    sandbox
                        .write(&format!("{index}.obj"), format!("mtllib {name}\nusemtl a\n{}", loading::cube_obj(0.0)));
                    json!({ "overrides": { "mesh": format!("{index}.obj") } })
                }
                _ => json!({ "overrides": { "material.texture": { "source": name, "decompress": random.bool() } } }),
            };
            job["output"] = "out/".into();
            jobs += &format!("{job}\n");
        }
        sandbox.write("jobs", jobs);
        let outcome = sandbox
            .shell("timeout 300 torus-render --stream --size 8x8 --samples 1 --set torus.major_segments=8 < jobs");
        let answers = outcome.json();
        assert_eq!(answers.len(), 30 * originals.len(), "seed {seed} ended early: {}", outcome.stderr);
        assert_eq!(answers.iter().find(|answer| answer["exit"] == 3), None, "seed {seed}");
        assert!(
            answers.iter().filter(|answer| answer["ok"] == true).count() > 30,
            "the files should not all be refused"
        );
        outcome.exits(2);
    }
}
