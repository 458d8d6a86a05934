//! Scene files: layering, the forms that people save them in, and what is refused.

use crate::support::*;

fn resolved(sandbox: &Sandbox, arguments: &str) -> toml::Table {
    sandbox.run(&format!("scene {arguments}")).exits(0).text().parse().unwrap()
}

#[test]
fn extends_merges_key_by_key_and_keeps_each_files_own_paths() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/base.toml", "torus = { major_radius = 3, minor_radius = 1 }\nmaterial.texture = 't.png'\nlight.direction = [0, 0, -1]\n[ssao]");
    sandbox.write(
        "in/a.toml",
        "extends = '../lib/base.toml'\ntorus.minor_radius = 0.7\nlight.position = [1, 2, 3]\nssao = false",
    );
    let scene =
        resolved(&sandbox, "in/a.toml --set torus.major_segments=9 --normal-map in/n.png --set image.background=navy");
    let torus = ["major_radius", "minor_radius", "major_segments"].map(|key| scene["torus"][key].to_string());
    assert_eq!(torus, ["3.0", "0.7", "9"]);
    let sources = ["texture", "normal_map"].map(|key| scene["material"][key]["source"].as_str().unwrap());
    assert_eq!(sources, ["../lib/t.png", "n.png"]);
    assert_eq!(
        (scene["image"]["background"].as_str(), scene["light"]["space"].as_str()),
        (Some("#000080"), Some("world"))
    );
    assert!(scene.get("ssao").is_none() && scene["light"].get("direction").is_none());
}

#[test]
fn a_material_is_the_style_then_the_scenes_then_the_objects() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        "style = 'gouraud'\nmaterial.ambient = 0.5\n[[torus]]\nmaterial.ambient = 0.1\n[[torus]]\nstyle = 'rim'",
    );
    let scene = resolved(&sandbox, "a.toml --set torus[1].scale=2");
    assert_eq!(
        ["shading", "shininess", "ambient"].map(|key| scene["material"][key].to_string()),
        ["\"gouraud\"", "128.0", "0.5"]
    );
    assert_eq!(scene["torus"][0]["material"].to_string(), "{ ambient = 0.1 }");
    assert_eq!(
        scene["torus"][1]["material"].to_string(),
        "{ shading = \"phong\", shininess = 32.0, rim = 0.8, rim_power = 2.0 }"
    );
    assert_eq!([0, 1].map(|index| scene["torus"][index]["scale"][0].as_float()), [Some(1.0), Some(2.0)]);
}

#[test]
fn files_as_people_save_them_mean_the_same_as_a_clean_one() {
    let sandbox = Sandbox::new();
    let clean = "style = \"blinn-phong\"\n[image]\nsize = [80, 60]\n[torus]\nminor_radius = 1.0\nmajor_segments = 64\n\
                 [material]\ncolor = \"#ffcc00\"\ntexture = \"maps/café.png\"\n";
    let loose = "Style = 'Blinn_Phong'\n[IMAGE]\nsize = '80x60'\n[Torus]\nminor-radius = 1\nmajor_segments = 64.0\n\
                 [material]\ncolour = '#FC0'\ntexture = 'maps\\café.png'\n";
    let utf16 = |bom: &str, order: fn(u16) -> [u8; 2]| format!("{bom}{clean}").encode_utf16().flat_map(order).collect();
    let forms: [Vec<u8>; 7] = [
        loose.into(),
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.chars().map(|c| c as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ];
    sandbox.save("maps/café.png", noise(4, 4, 1));
    let expected = sandbox.pipe("- -o -", clean).exits(0).stdout;
    for (index, form) in forms.iter().enumerate() {
        sandbox.write("a.toml", form);
        assert!(sandbox.run("a.toml -o -").exits(0).stdout == expected, "form {index}");
    }
}

#[test]
fn a_slip_is_named_with_its_line_and_its_fix() {
    let sandbox = Sandbox::new();
    for (scene, words) in [
        ("\n[torus]\nminor_radus = 1", &["bad.toml:3", "torus.minor_radus", "did you mean `minor_radius`"][..]),
        ("style = 'bmup'", &["bad.toml:1", "did you mean `bump`", "gouraud"]),
        ("[matrial]", &["did you mean `material`"]),
        ("[[torus]]\n[[torus]]\nmaterial.shading = 3", &["bad.toml:3", "torus[1].material.shading", "unlit"]),
        ("image.samples = 8", &["image.samples", "1, 4 or 16"]),
        ("torus.minor_radius = 0,5", &["decimal comma", "0.5"]),
        ("torus.position = [0,5, 1, 2]", &["decimal comma"]),
        ("style = “bump”", &["curly quotes"]),
        ("style = bump", &["needs quotes"]),
        ("material.color = #ff0000", &["needs quotes"]),
        ("material.texture = \"C:\\maps\\a.png\"", &["backslash", "single quotes"]),
        ("material.texture = \"C:\\textures\\brick.png\"", &["backslash", "single quotes"]),
        ("material.color = [255, 128, 0]", &["material.color", "0 to 255", "#ff8000"]),
        ("[material]\ncolor = 'red'\nColour = 'blue'", &["bad.toml:3", "`color`", "`Colour`"]),
        ("light = { position = [1, 1, 1], direction = [1, 0, 0] }", &["not both"]),
        ("[[mesh]]", &["mesh", "source"]),
    ] {
        sandbox.refuses(scene, words);
    }
    sandbox.run("--style bmup").exits(2).says(&["--style", "`bump`"]);
    sandbox.run("--set torus.minor_radius").exits(2).says(&["KEY=VALUE"]);
    let cause = if cfg!(windows) { "file" } else { "no such file" };
    sandbox.run("none.toml").exits(2).says(&["none.toml", "cannot read the scene", cause]);
}

#[test]
#[cfg(target_os = "linux")]
fn bad_values_and_limits_are_refused_under_a_cap_on_memory_and_time() {
    let sandbox = Sandbox::new();
    let many = |table: &str, count: usize| format!("[[{table}]]\n").repeat(count);
    let list = format!("{:?}", (1..=50).collect::<Vec<_>>());
    (0..9).for_each(|depth| {
        sandbox.write(
            &format!("{depth}.toml"),
            if depth < 8 { format!("extends = '{}.toml'", depth + 1) } else { String::new() },
        )
    });
    sandbox.run("scene 0.toml").exits(0);
    for (scene, words) in [
        ("torus.minor_radius = nan".into(), &["torus.minor_radius", "finite"][..]),
        ("camera.eye = [inf, 0, 0]".into(), &["camera.eye", "finite"]),
        ("torus.major_radius = 0".into(), &["torus.major_radius", "greater than 0"]),
        ("torus.major_radius = 1e300".into(), &["torus.major_radius", "limit"]),
        ("plane.size = -1".into(), &["plane.size"]),
        ("image.size = [0, 10]".into(), &["image.size"]),
        ("torus.scale = [1, 0, 1]".into(), &["torus.scale"]),
        ("torus.minor_segments = 2".into(), &["torus.minor_segments", "at least 3"]),
        ("torus.minor_segments = 7.5".into(), &["whole number"]),
        ("camera.fov = 180".into(), &["camera.fov"]),
        ("\ncamera.eye = [0, 0, 0]".into(), &["bad.toml:2", "camera.eye", "target"]),
        ("camera = { near = 2, far = 1 }".into(), &["camera.far"]),
        ("light.direction = [0, 0, 0]".into(), &["light.direction"]),
        ("future = 1\nversion = 2".into(), &["version", "upgrade"]),
        ("extends = 'bad.toml'".into(), &["extends", "cycle"]),
        ("extends = '0.toml'".into(), &["extends", "limit of 8"]),
        ("extends = '/dev/zero'".into(), &["1 MiB"]),
        (format!("a = {}", "[".repeat(100_000)), &["bad.toml:1", "too deep"]),
        ("#".repeat(1 << 20) + "\n", &["1 MiB"]),
        ("image.size = [16385, 1]".into(), &["image.size", "16384"]),
        ("torus = { major_segments = 100000, minor_segments = 101 }".into(), &["major_segments", "20 million"]),
        (many("torus", 1001), &["torus", "limit of 1000"]),
        (many("light", 17), &["light", "limit of 16"]),
        ("animation.frames = 100001".into(), &["animation.frames", "100000"]),
        (format!("animation.frames = 2001\nsweep.'camera.fov' = {list}"), &["sweep", "100000"]),
        (
            format!("[sweep]\n'camera.fov' = {list}\n'camera.azimuth' = {list}\n'material.rim' = {list}"),
            &["sweep", "100000"],
        ),
    ] {
        sandbox.write("bad.toml", scene);
        sandbox.write("bad.png", "earlier");
        sandbox.shell("ulimit -v 400000 -t 2; torus-render bad.toml").exits(2).says(&[".toml"]).says(words);
        assert_eq!(sandbox.read("bad.png"), b"earlier");
    }
}

#[test]
fn a_minor_radius_above_the_major_is_a_solid_with_no_hole() {
    let picture = render("torus = { major_radius = 1, minor_radius = 2 }\ncamera.elevation = 90", "--size 61x61");
    assert_framed(&picture);
    assert_ne!(picture[(30, 30)].0, BACKGROUND);
}

#[test]
fn what_version_1_stored_still_opens_and_draws_the_same() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/version-1", "old");
    for source in ["scene.toml", "scene.png"] {
        sandbox.run(&format!("old/{source} -o new.png")).exits(0);
        sandbox.run("compare old/scene.png new.png").exits(0);
    }
}
