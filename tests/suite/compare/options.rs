//! The strict metric, what a verdict says of its causes, and ignoring parts of a picture.

use image::RgbaImage;

use crate::support::*;

const SMALL_EDITS: [&str; 3] = ["torus.major_segments=96", "torus.minor_radius=0.502", "material.diffuse=0.74"];

fn with_golden(style: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", format!("style = '{style}'\nimage.size = [320, 240]"));
    sandbox.run("check a.toml --update").exits(0);
    sandbox
}

#[test]
fn on_one_driver_strict_catches_the_smallest_edits_and_forgives_another_cpu() {
    for style in ["gouraud", "phong", "blinn-phong", "texture", "stripes", "bump", "rim", "reflect"] {
        let sandbox = with_golden(style);
        for edit in SMALL_EDITS {
            let outcome = sandbox.run(&format!("check a.toml --metric strict --set {edit}"));
            assert_eq!(outcome.code, 1, "{style}, {edit}: {}", outcome.stderr);
        }
        let older_cpu = sandbox.with(("GALLIUM_OVERRIDE_CPU_CAPS", "sse4.1")).with(("LP_NATIVE_VECTOR_WIDTH", "128"));
        assert!(!older_cpu.run("check a.toml --metric strict").exits(0).stderr.contains("default rule"));
    }
}

/// Judges under `strict` a canvas whose grey level is `level`, with `CHANGED` false in the golden and true afterwards.
fn strict_verdict(level: &str) -> serde_json::Value {
    let sandbox = Sandbox::new();
    let check = |changed: bool, options: &str| {
        let body = format!("int x = int(p.x), y = int(p.y); c = vec4(vec3(float({level}) / 255.0), 1.0);");
        sandbox
            .write("a.frag", format!("#define CHANGED {changed}\nvoid mainImage(out vec4 c, in vec2 p) {{ {body} }}"));
        sandbox.run(&format!("check a.frag --size 150x100 --metric strict --json {options}"))
    };
    check(false, "--update").exits(0);
    check(true, "").json().remove(0)
}

#[test]
fn strict_fails_a_single_pixel_that_rounding_does_not_explain() {
    let one_star = strict_verdict("!CHANGED && x == 130 && y == 9 ? 255 : 10");
    assert_eq!(one_star["regions"], serde_json::json!([{ "x": 130, "y": 90, "width": 1, "height": 1 }]));
    for (level, verdict) in [
        ("!CHANGED && x % 23 == 7 && y % 19 == 5 ? 255 : 10", "different"),
        ("CHANGED && x == 0 && y == 0 ? 12 : 10", "different"),
        ("CHANGED && x == 0 && y == 0 ? 11 : 10", "same"),
        // Beside an edge of 160 levels.
        ("x < 70 ? 40 : CHANGED && x == 70 && y == 50 ? 230 : 200", "different"),
        ("x < 70 ? 40 : CHANGED && x == 70 && y == 50 ? 209 : 200", "same"),
        // Three pixels far apart cross that edge, and then two.
        ("x < 70 || CHANGED && x == 70 && y % 40 == 0 ? 40 : 200", "different"),
        ("x < 70 || CHANGED && x == 70 && y % 50 == 0 ? 40 : 200", "same"),
    ] {
        assert_eq!(strict_verdict(level)["verdict"], verdict, "{level}");
    }
}

#[test]
fn on_another_driver_strict_is_the_default_rule_and_a_failure_says_if_only_the_driver_differs() {
    let sandbox = with_golden("phong").with(SOFTPIPE);
    sandbox.run("check a.toml --metric strict").exits(0).says(&["default rule"]);
    sandbox.run("check a.toml --metric exact").exits(1).says(&["only the driver differs"]);
    assert!(!sandbox.run("check a.toml --color blue").exits(1).stderr.contains("only the driver"));
}

#[test]
fn strict_warns_everywhere_when_it_cannot_be_applied() {
    const WARNING: &str = "`strict` fell back to the default rule";
    let places_that_warn = |sandbox: &Sandbox, command: &str| {
        let reports = "--metric strict -q --json --summary s.md --junit j.xml --report r.html";
        let outcome = sandbox.run(&format!("{command} {reports}")).exits(0);
        let mut texts = vec![outcome.json()[0]["warnings"].to_string(), outcome.stderr];
        texts.extend(["s.md", "j.xml", "r.html"].map(|name| String::from_utf8(sandbox.read(name)).unwrap()));
        texts.iter().filter(|text| text.contains(WARNING)).count()
    };
    let sandbox = with_golden("phong");
    sandbox.write("whole.png", sandbox.read("golden/a.png"));
    assert_eq!(places_that_warn(&sandbox, "check a.toml"), 0);
    assert_eq!(places_that_warn(&sandbox, "compare whole.png golden/a.png"), 0);

    sandbox.save("golden/a.png", sandbox.image("whole.png"));
    assert_eq!(places_that_warn(&sandbox, "check a.toml"), 5);
    assert_eq!(places_that_warn(&sandbox, "compare whole.png golden/a.png"), 5);
    sandbox.run("check a.toml --metric strict -q").says(&["a.png", "expected picture names no driver"]);
    sandbox.run("compare whole.png golden/a.png --metric strict -q").says(&["actual picture names no driver"]);
    assert_eq!(sandbox.run("check a.toml -q").exits(0).stderr, "");

    assert_eq!(places_that_warn(&with_golden("phong").with(SOFTPIPE), "check a.toml"), 5);
}

#[test]
fn a_pass_names_the_keys_that_changed_along_with_its_pixels() {
    let sandbox = with_golden("phong");
    let outcome = sandbox.run("check a.toml --set torus.major_segments=120").exits(0);
    assert_eq!(outcome.says(&["pixels changed", "torus.major_segments"]).stderr.lines().count(), 1);
    assert!(!sandbox.run("check a.toml --set material.rim_power=2").exits(0).stderr.contains("changed"));
}

/// A slope, a copy that is stored without alpha and has a 6x4 blot at 10, 5, and a mask over that blot.
fn blotted() -> Sandbox {
    let sandbox = Sandbox::new();
    let with_blot = |mut picture: RgbaImage, color| {
        image::imageops::replace(&mut picture, &plain(6, 4, color), 10, 5);
        picture
    };
    let clean = RgbaImage::from_fn(40, 30, |x, y| [x as u8, 90 + y as u8, 0, 255].into());
    sandbox.save("b.png", image::DynamicImage::from(with_blot(clean.clone(), [255, 0, 255, 255])).to_rgb8());
    sandbox.save("a.png", clean);
    sandbox.save("mask.png", with_blot(plain(40, 30, [0, 0, 0, 255]), [255; 4]));
    sandbox
}

#[test]
fn every_metric_leaves_out_exactly_what_is_ignored() {
    let sandbox = blotted();
    for metric in ["coherent", "strict", "exact", "flip"] {
        let compare =
            |options: &str| sandbox.run(&format!("compare a.png b.png --metric {metric} --threshold 0 {options}"));
        for options in ["--ignore 10,5,6,4", "--ignore 10,5,3,4 --ignore 13,5,3,4", "--mask mask.png"] {
            compare(options).exits(0).says(&["24 pixels ignored"]);
        }
        compare("--ignore 11,5,6,4").exits(1);
        compare("--ignore 10,4,6,4").exits(1);
        compare("--ignore 0,0,99,30").exits(2).says(&["every pixel is ignored"]);
    }
}

#[test]
fn the_diff_and_the_report_show_what_was_ignored_and_bad_requests_are_named() {
    let sandbox = blotted();
    let outcome = sandbox.run("compare a.png b.png --ignore 30,20,99,99 --diff d.png --report r.html --json").exits(1);
    assert_eq!(outcome.json()[0]["ignored_pixels"], 100);
    let is_purple = |at| matches!(sandbox.image("d.png")[at].0, [r, g, b, _] if b > r && r > g);
    assert!(is_purple((30, 20)) && !is_purple((29, 20)));
    assert!(String::from_utf8(sandbox.read("r.html")).unwrap().contains("100 pixels ignored"));

    sandbox.save("small.png", plain(4, 3, [255; 4]));
    sandbox.run("compare a.png b.png --mask small.png").exits(2).says(&["small.png", "4x3", "40x30"]);
    sandbox.run("compare a.png b.png --mask none.png").exits(2).says(&["none.png"]);
    sandbox.run("compare a.png b.png --mask mask.png --diff mask.png").exits(2).says(&["both an input"]);
    sandbox.run("compare a.png b.png --ignore 1,2,3").exits(2).says(&["X,Y,WIDTH,HEIGHT"]);
    sandbox.run("compare a.png b.png --ignore 40,0,5,5").exits(1).says(&["outside"]);
}

#[test]
fn a_scenes_own_boxes_and_mask_count_and_check_never_loses_a_mask() {
    let sandbox = Sandbox::new();
    sandbox.save("golden/left.png", RgbaImage::from_fn(40, 30, |x, _| [if x < 20 { 255 } else { 0 }; 4].into()));
    sandbox.write(
        "scenes/a.toml",
        "image.size = [40, 30]\ncheck = { mask = '../golden/left.png', ignore = [[20, 1, 20, 29]] }",
    );
    sandbox.run("check scenes --update --prune").exits(0);
    assert_eq!(sandbox.files("golden"), ["a.png", "left.png"]);
    sandbox.run("check scenes --color blue").exits(0);
    sandbox.run("check scenes --background blue").exits(1);
    let golden = sandbox.read("golden/a.png");
    sandbox.run("check scenes --update --color blue --ignore 0,0,40,1").exits(2).says(&["every pixel"]);
    assert_eq!(sandbox.read("golden/a.png"), golden);
    sandbox.refuses("check.ignore = [[0, 0, 0, 5]]", &["check.ignore"]);
}
