//! Many pictures in one run.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_picture_from_a_batch_is_the_picture_from_a_run_of_its_own() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.copy("scenes", "scenes");
    sandbox.write("scenes/shaders/unset.toml", "extends = 'toon.toml'\nmaterial.uniforms = false");
    let names = [
        "ssao/temple",
        "shaders/toon",
        "shaders/unset",
        "objects",
        "textures/render-to-texture",
        "orthographic",
        "ssao/torus",
        "linear",
        "bump",
    ];
    let alone = names.map(|name| sandbox.run(&format!("scenes/{name}.toml -o -")).exits(0).stdout);
    let mut paths = names.map(|name| format!("scenes/{name}.toml"));
    sandbox.write("filler.toml", "image.size = [300, 200]\nanimation.frames = 8");
    for jobs in [1, 4, 2] {
        sandbox.run(&format!("{} filler.toml --jobs {jobs} -o out", paths.join(" "))).exits(0);
        for (name, bytes) in names.iter().zip(&alone) {
            assert!(
                sandbox.read(&format!("out/{}.png", name.rsplit('/').next().unwrap())) == *bytes,
                "{name} with {jobs} jobs"
            );
        }
        paths.rotate_left(2);
    }
}

fn three_scenes() -> Sandbox {
    let sandbox = Sandbox::on_all_cores();
    for name in ["in/a.toml", "in/sub/a.toml", "in/z.toml"] {
        sandbox.write(name, "image.size = [16, 12]");
    }
    sandbox
}

#[test]
fn folders_are_mirrored_and_patterns_are_filled_in() {
    let sandbox = three_scenes();
    sandbox.run("in -o one").exits(0).says(&["wrote one/sub/a.png", "3 rendered"]);
    assert_eq!(sandbox.files("one"), ["a.png", "sub/a.png", "z.png"]);
    sandbox
        .run("in/z.toml --frames 2 --sweep material.shininess=8,64 -o two/{material.shininess}/{name}_{frame}.png")
        .exits(0);
    assert_eq!(sandbox.files("two"), ["64/z_0000.png", "64/z_0001.png", "8/z_0000.png", "8/z_0001.png"]);
    assert_eq!(sandbox.read("two/64/z_0001.png"), sandbox.run("two/64/z_0001.png -o -").exits(0).stdout);
    sandbox.run("in -o {nmae}.png").exits(2).says(&["{nmae}", "{name}"]);
}

#[test]
fn two_pictures_with_one_name_are_refused_before_any_is_drawn() {
    let sandbox = three_scenes();
    for arguments in [
        "in/z.toml in/a.toml ./in/a.toml -o out",
        "in -o out/x.png",
        "--frames 2 -o out/{name}.png",
        "--style rim,rim -o out",
        "in -o -",
    ] {
        assert!(sandbox.run(arguments).exits(2).says(&["would both be written"]).stdout.is_empty());
        assert!(!sandbox.path("out").exists());
    }
}

fn models(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::on_all_cores();
    for name in names {
        let stl = "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid";
        sandbox.write(name, if name.ends_with(".stl") { stl } else { "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3" });
    }
    sandbox
}

#[test]
fn names_that_would_clash_get_as_much_of_their_paths_as_tells_them_apart() {
    let cases: [(&[&str], &[&str]); 5] = [
        (&["set/chair/m.obj", "set/lamp/m.obj", "set/x/y.obj"], &["chair/m.png", "lamp/m.png", "y.png"]),
        (&["a/1/models/m.obj", "b/2/models/m.obj"], &["1/models/m.png", "2/models/m.png"]),
        (&["m.obj", "sub/m.obj"], &["m.png", "sub/m.png"]),
        (&["a/m.obj", "a/m.stl", "b/m.stl"], &["a/m.obj.png", "a/m.stl.png", "b/m.png"]),
        (&["a/m.obj", "a/m.stl", "b/m.obj.obj"], &["a/m.obj.png", "a/m.stl.png", "b/m.obj.png"]),
    ];
    for (files, pictures) in cases {
        let sandbox = models(files);
        let backwards: Vec<&str> = files.iter().rev().copied().collect();
        for (arguments, out) in [(files.join(" "), "one"), (backwards.join(" "), "two")] {
            sandbox.run(&format!("{arguments} --size 8x6 -j 1 -o {out}")).exits(0);
            assert_eq!(sandbox.files(out), pictures);
        }
    }
}

#[test]
fn include_says_what_a_folder_is_searched_for_and_the_pictures_mirror_it() {
    let sandbox = models(&["in/_a/m.obj", "in/b/M.OBJ", "in/b/n.obj", "in/b/n.stl", "in/b/low/n.obj"]);
    sandbox.write("in/scene.toml", "");
    sandbox.run("in --include *.obj --include *.stl --size 8x6 -o all").exits(0);
    assert_eq!(sandbox.files("all"), ["_a/m.png", "b/M.png", "b/low/n.png", "b/n.obj.png", "b/n.stl.png"]);
    sandbox.run("in --include b/*.obj --size 8x6 -o some").exits(0);
    assert_eq!(sandbox.files("some"), ["b/M.png", "b/n.png"]);
    sandbox.run("in --include *.ply").exits(2).says(&["*.ply", "--include '*.obj'"]);
    sandbox.run("in --include [").exits(2);
}

#[test]
fn a_swept_value_cannot_lead_out_of_the_output_folder() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.save("t.png", noise(2, 2, 1));
    sandbox.save("deep/t.png", noise(2, 2, 1));
    sandbox.write("deep/a.toml", "image.size = [8, 8]\nsweep.'material.texture' = ['../t.png', './../deep/t.png']");
    sandbox.run("deep/a.toml -o out/{texture}").exits(0);
    assert_eq!(sandbox.files("out"), ["____deep_t.png.png", "t.png.png"]);
}

#[test]
fn a_bad_scene_is_reported_and_the_rest_go_on_unless_told_to_stop() {
    let sandbox = three_scenes();
    sandbox.write("in/b.toml", "style = 'none'");
    let lines = sandbox.run("in -o all --json").exits(2).says(&["in/b.toml:1", "3 rendered, 1 failed"]).json();
    assert_eq!(
        lines.iter().map(|line| line["status"].as_str().unwrap()).collect::<Vec<_>>(),
        ["ok", "error", "ok", "ok"]
    );
    assert_eq!(
        (&lines[0]["output"], &lines[0]["width"], &lines[1]["exit"]),
        (&json!(std::path::Path::new("all").join("a.png")), &json!(16), &json!(2))
    );
    sandbox.run("in -o some --fail-fast --jobs 1").exits(2);
    assert_eq!(sandbox.files("some"), ["a.png"]);
    sandbox.write("blocked/sub", "");
    sandbox.run("in -o blocked").exits(3);
}

#[test]
fn skip_existing_resumes_and_shards_share_the_work_evenly() {
    let sandbox = three_scenes();
    sandbox.write("out/a.png", "earlier");
    sandbox.run("in -o out --skip-existing").exits(0).says(&["2 rendered, 1 skipped"]);
    assert_eq!(sandbox.read("out/a.png"), b"earlier");
    let counts = [1, 2, 3, 4]
        .map(|k| sandbox.run(&format!("in --frames 3 --shard {k}/4 -o parts --json")).exits(0).json().len());
    assert_eq!((counts, sandbox.files("parts").len()), ([3, 2, 2, 2], 9));
    sandbox.run("in --shard 0/2").exits(2);
}

#[test]
#[cfg(unix)]
fn shards_that_are_given_the_files_in_other_orders_still_draw_each_once() {
    let sandbox = models(&["B.obj", "a.obj", "c/m.obj", "d/m.obj"]);
    let orders = ["B.obj a.obj c/m.obj d/m.obj", "d/m.obj ./a.obj c/m.obj B.obj", "$PWD/c/m.obj a.obj d/m.obj B.obj"];
    let mut drawn = 0;
    for (files, shard) in orders.iter().zip(1..) {
        let command = format!("torus-render {files} --size 8x6 --shard {shard}/3 -j 1 -o out --json");
        drawn += sandbox.shell(&command).exits(0).json().len();
    }
    assert_eq!(sandbox.files("out"), ["B.png", "a.png", "c/m.png", "d/m.png"]);
    assert_eq!(drawn, 4);
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_a_progress_bar_and_colour_unless_no_color_is_set() {
    let on_terminal = |setting: &str| {
        let script = format!(
            "script -qec 'stty cols 80; env TERM=xterm {setting} torus-render --frames 40 --size 200x150 --sweep style=rim,none' /dev/null"
        );
        Sandbox::on_all_cores().shell(&script).text()
    };
    let (coloured, plain) = (on_terminal("NO_COLOR="), on_terminal("NO_COLOR=1"));
    assert!(coloured.contains("/s") && coloured.contains(" left") && !coloured.contains("wrote"), "{coloured}");
    assert!(coloured.contains("\x1b[1;31merror") && plain.contains("error") && !plain.contains("\x1b[1;"));
}

#[test]
fn a_stream_answers_each_line_at_once_and_sees_files_change() {
    let sandbox = three_scenes();
    let mut child = sandbox.command(BINARY).arg("--stream").spawn().unwrap();
    let (mut jobs, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |line: String| -> Value {
        writeln!(jobs, "{line}").unwrap();
        serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap()
    };
    let answer = ask(json!({ "id": 7, "scene": "in/a.toml", "overrides": { "style": "rim", "torus.scale": [1, 2, 1] }, "output": "a.png" }).to_string());
    assert_eq!((&answer["id"], &answer["ok"], &answer["output"]), (&json!(7), &json!(true), &json!("a.png")));
    assert_eq!(sandbox.read("a.png"), sandbox.run("in/a.toml --style rim --set torus.scale=[1,2,1] -o -").stdout);
    for (line, cause) in [
        ("{not json", "not a valid job"),
        ("{}", "output"),
        (r#"{"output": "b.png", "overrides": ["style=none"]}"#, "unknown name"),
    ] {
        assert!(ask(line.into())["error"].as_str().unwrap().contains(cause), "{line}");
    }
    for side in [2, 4] {
        sandbox.save("t.png", noise(side, side, 1));
        ask(json!({ "toml": card([side, side], "source = 't.png'"), "output": "b.png" }).to_string());
        assert_eq!(sandbox.image("b.png"), noise(side, side, 1));
    }
    drop(jobs);
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn the_last_of_ten_thousand_pictures_is_as_right_as_the_first() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write(
        "a.toml",
        "image = { size = [16, 12], samples = 1 }\ntorus = { major_segments = 12, minor_segments = 6 }",
    );
    let radii: Vec<String> = (1..=1000).map(|n| (f64::from(n) / 1000.0).to_string()).collect();
    sandbox.run(&format!("a.toml --sweep torus.minor_radius={} --frames 10 -q -o out", radii.join(","))).exits(0);
    assert_eq!(sandbox.files("out").len(), 10_000);
    for name in ["out/a-0.001-0000.png", "out/a-1-0009.png"] {
        assert_eq!(sandbox.read(name), sandbox.run(&format!("{name} -o -")).exits(0).stdout);
    }
}

#[test]
fn a_sheet_lays_the_pictures_out_in_order_over_their_captions() {
    let sandbox = Sandbox::on_all_cores();
    sandbox
        .run("--size 120x90 --sweep image.background=red,blue --sweep style=rim,bump,stripes --sheet sheet.png")
        .exits(0);
    assert_eq!(sandbox.files("."), ["sheet.png"]);
    let sheet = sandbox.image("sheet.png");
    let part = |x, y, height| image::imageops::crop_imm(&sheet, x, y, 120, height).to_image();
    assert_eq!(sheet.dimensions(), (3 * 126 + 6, 2 * 134 + 6));
    assert_eq!(part(132, 140, 90), sandbox.render("", "--size 120x90 --background blue --style bump"));
    assert!(part(6, 102, 32) != part(132, 102, 32) && part(6, 102, 32).pixels().any(|pixel| pixel[0] > 200));
}

#[test]
fn thumbnails_of_a_folder_are_of_every_model_in_it() {
    let sandbox = Sandbox::new();
    sandbox.write("pack/a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n");
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 1\nendloop\nendfacet";
    sandbox.write("pack/more/B.STL", format!("solid b\n{facet}\nendsolid b\n"));
    sandbox.write("pack/readme.txt", "");
    sandbox.run("pack -o out").exits(2).says(&["add --include '*.obj' --include '*.stl'"]);
    sandbox.run("pack --thumbnail --size 32x32 -o out").exits(0);
    assert_eq!(sandbox.files("out"), ["a.png", "more/B.png"]);
    sandbox.run("pack --thumbnail --include *.obj --size 32x32 -o some/").exits(0);
    assert_eq!(sandbox.files("some"), ["a.png"]);
}

#[test]
fn a_video_is_refused_with_the_command_that_makes_one() {
    Sandbox::new().run("--frames 3 -o a.mp4").exits(2).says(&["-framerate 30 -i - -pix_fmt yuv420p a.mp4"]);
}
