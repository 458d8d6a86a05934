//! Data sets: `--views`, `--cameras` and `transforms.json`.

use serde_json::{Value, json};

use crate::support::*;

const TWO_PASSES: &str = "--size 48x36 --sweep image.pass=depth_mm,color";

fn transforms(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_slice(&sandbox.read(&format!("{folder}/transforms.json"))).unwrap()
}

fn eye(frame: &Value) -> glam::DVec3 {
    [0, 1, 2].map(|row| frame["transform_matrix"][row][3].as_f64().unwrap()).into()
}

#[test]
fn views_share_a_distance_and_a_depth_range_and_each_sees_everything() {
    let sandbox = Sandbox::new();
    let lines = sandbox.run("--views 20 --size 60x90 --background transparent --json -o out").exits(0).json();
    let file = transforms(&sandbox, "out");
    let frames = file["frames"].as_array().unwrap();
    assert_eq!((frames.len(), &file["cx"], &file["cy"]), (20, &json!(30.0), &json!(45.0)));
    for (frame, line) in frames.iter().zip(&lines) {
        assert!((eye(frame).length() - eye(&frames[0]).length()).abs() < 1e-9 && eye(frame).z > 0.0);
        assert_eq!((&line["camera"]["near"], &line["camera"]["far"]), (&file["near"], &file["far"]));
        let nearest = frames.iter().filter(|other| *other != frame).map(|other| eye(other).angle_between(eye(frame)));
        assert!(nearest.fold(9.0, f64::min) > 0.4);
        let picture = sandbox.image(&format!("out/{}", frame["file_path"].as_str().unwrap()));
        assert!((0..90).all(|y| picture[(0, y)][3] == 0 && picture[(59, y)][3] == 0));
    }
}

#[test]
fn the_file_is_the_same_after_shards_and_after_a_resumed_run() {
    let sandbox = Sandbox::new();
    for options in ["-o whole", "--shard 2/3 -o shard", "--shard 2/3 -o resumed", "--skip-existing -o resumed"] {
        sandbox.run(&format!("--views 3 {TWO_PASSES} {options}")).exits(0);
    }
    let whole = transforms(&sandbox, "whole");
    assert!(whole == transforms(&sandbox, "shard") && whole == transforms(&sandbox, "resumed"));
    assert_eq!(sandbox.files("whole"), sandbox.files("resumed"));
    assert_eq!(whole["frames"][2]["file_path"], "torus-0002-color.png");
    assert_eq!(whole["frames"][2]["depth_file_path"], "torus-0002-depth_mm.png");
    // With another count the cameras move, so nothing may be kept.
    let lines = sandbox.run(&format!("--views 4 {TWO_PASSES} --skip-existing --json -o whole")).exits(0).json();
    assert!(lines.iter().all(|line| line["status"] == "ok"));
}

#[test]
fn each_of_several_scenes_gets_a_folder_and_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "");
    sandbox.write("b.toml", "torus.major_radius = 9");
    sandbox.run("a.toml b.toml --views 1 --size 8x8 -o out").exits(0);
    assert_eq!(sandbox.files("out"), ["a/a-0000.png", "a/transforms.json", "b/b-0000.png", "b/transforms.json"]);
    assert!(transforms(&sandbox, "out/b")["far"].as_f64() > transforms(&sandbox, "out/a")["far"].as_f64());
    sandbox.run(&format!("a.toml --views 1 {TWO_PASSES} -o by/{{pass}}/{{view}}.png")).exits(0);
    assert_eq!(transforms(&sandbox, "by")["frames"][0]["file_path"], "color/0000.png");
}

#[test]
fn a_round_trip_of_the_file_gives_the_same_pictures() {
    let sandbox = Sandbox::new();
    for options in ["", "--pass depth", "--set camera.intrinsics=[70,90,20,30]", "--set camera.projection=orthographic"]
    {
        sandbox.run(&format!("--views 2 --size 64x48 {options} -o out")).exits(0);
        let pass = if options.starts_with("--pass") { options } else { "" };
        sandbox.run(&format!("--cameras out/transforms.json {pass} -o again")).exits(0);
        for name in ["torus-0000.png", "torus-0001.png"] {
            let [first, second] = ["out", "again"].map(|folder| sandbox.image(&format!("{folder}/{name}")));
            assert!(worst_difference(&first, &second) <= 1, "{options}");
        }
    }
}

#[test]
fn another_programs_cameras_are_read_and_its_files_are_kept() {
    let sandbox = Sandbox::new();
    let matrix = json!([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 9]]);
    let frames = json!([
        {"file_path": "./train/r_0", "transform_matrix": matrix},
        {"file_path": "../../up.jpg", "transform_matrix": matrix, "fl_x": 50, "w": 20, "h": 10, "k1": 0.1},
    ]);
    sandbox.write("set/transforms.json", json!({"camera_angle_x": 0.5, "frames": frames}).to_string());
    let lines = sandbox.run("--cameras set/transforms.json --size 40x20 --json -o out").says(&["distortion"]).json();
    assert_eq!(sandbox.files("out"), ["train/r_0.png", "transforms.json", "up.png"]);
    for (line, expected) in lines.iter().zip([20.0 / 0.25_f64.tan(), 100.0]) {
        assert!((line["camera"]["intrinsics"][1].as_f64().unwrap() - expected).abs() < 1e-9);
    }

    sandbox.write("set/train/r_0.png", "a photograph");
    sandbox.run("--cameras set/transforms.json -o set").exits(2).says(&["r_0.png", "written over"]);
    sandbox.run("--cameras out/transforms.json --pass part -o out").exits(2).says(&["r_0.png", "written over"]);
    sandbox.run("--views 1 --size 8x8 -o out").exits(0).says(&["no longer list 2"]);
    sandbox.run("--views 2 -o set").exits(2).says(&["transforms.json", "another program"]);
    sandbox.write("bad.json", json!({"frames": [{"transform_matrix": matrix}]}).to_string());
    sandbox.run("--cameras bad.json").exits(2).says(&["bad.json: frame 0", "fl_x"]);
}

#[test]
fn a_view_that_is_older_than_its_model_is_not_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3");
    let status = || sandbox.run("a.obj --views 1 --size 8x8 --skip-existing --json -o out").json()[0]["status"].clone();
    assert_eq!([status(), status()], ["ok", "skipped"]);
    let picture = std::fs::File::options().write(true).open(sandbox.path("out/a-0000.png")).unwrap();
    picture.set_modified(std::time::UNIX_EPOCH).unwrap();
    drop(picture);
    assert_eq!(status(), "ok");
}
