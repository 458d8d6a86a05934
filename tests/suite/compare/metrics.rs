//! `compare`.

use image::{DynamicImage, RgbaImage};
use serde_json::json;

use crate::support::*;

fn verdicts() -> Sandbox {
    let sandbox = Sandbox::on_all_cores();
    sandbox.copy("tests/fixtures/verdicts", "v");
    sandbox
}

fn judge(expected: &RgbaImage, actual: &RgbaImage, arguments: &str) -> serde_json::Value {
    let sandbox = Sandbox::on_all_cores();
    sandbox.save("a.png", expected.clone());
    sandbox.save("b.png", actual.clone());
    let outcome = sandbox.run(&format!("compare a.png b.png --json {arguments}"));
    let [verdict] = &outcome.json()[..] else { panic!("not one object") };
    assert_eq!(outcome.code, i32::from(verdict["verdict"] != "same"));
    verdict.clone()
}

#[test]
fn real_changes_are_caught_and_other_rasterisers_pass_with_room_to_spare() {
    let sandbox = verdicts();
    for name in sandbox.files("v").iter().filter(|name| !name.ends_with("golden.png")) {
        let outcome = sandbox.run(&format!("compare v/{}-golden.png v/{name} --json", name.split('-').next().unwrap()));
        let score = outcome.json()[0]["score"].as_f64().unwrap();
        assert!(
            if name.contains("changed") {
                outcome.code == 1 && score > 0.19
            } else {
                outcome.code == 0 && score < 0.05
            },
            "{name}: {score}"
        );
    }
}

#[test]
fn flip_agrees_with_nvidias_evaluator() {
    // Mean errors from flip-evaluator 1.7.
    for (name, mean) in
        [("bump-changed-shininess", 0.004151), ("bump-same-swiftshader", 0.006891), ("phong-changed-dimmer", 0.028568)]
    {
        let arguments =
            format!("compare v/{}-golden.png v/{name}.png --metric flip --json", name.split('-').next().unwrap());
        assert!((verdicts().run(&arguments).json()[0]["score"].as_f64().unwrap() - mean).abs() < 0.001, "{name}");
    }
}

#[test]
fn a_six_pixel_fault_is_boxed_wherever_it_lies() {
    let clean = render("style = 'texture'", "--size 200x150");
    for (x, y, width, height) in [(0, 0, 3, 2), (61, 63, 6, 1), (199, 144, 1, 6), (127, 110, 2, 3)] {
        let mut faulty = clean.clone();
        image::imageops::replace(&mut faulty, &plain(width, height, [255, 0, 255, 255]), x, y);
        assert_eq!(
            judge(&clean, &faulty, "")["regions"],
            json!([{ "x": x, "y": y, "width": width, "height": height }])
        );
        assert_eq!(judge(&clean, &faulty, "--metric exact")["score"], 6.0);
        assert_eq!(judge(&clean, &faulty, "--metric exact --threshold 6")["verdict"], "same");
    }
}

#[test]
fn the_smallest_changes_caught_and_missed_are_the_documented_ones() {
    let grey = plain(40, 40, [100, 100, 100, 255]);
    let with = |width, height, color| {
        let mut changed = grey.clone();
        image::imageops::replace(&mut changed, &plain(width, height, color), 0, 0);
        changed
    };
    let verdict = |expected: &RgbaImage, actual: &RgbaImage| judge(expected, actual, "")["verdict"] == "same";
    assert!(verdict(&grey, &with(2, 1, [255; 4])) && !verdict(&grey, &with(3, 1, [255; 4])));
    assert!(verdict(&grey, &with(40, 40, [101, 99, 101, 255])) && !verdict(&grey, &with(40, 40, [100, 102, 100, 255])));
    assert!(
        verdict(&grey, &with(40, 40, [100, 100, 100, 254])) && !verdict(&grey, &with(40, 40, [100, 100, 100, 253]))
    );
    let edge_at = |x| with(x, 40, [255; 4]);
    assert!(verdict(&edge_at(20), &edge_at(21)) && !verdict(&edge_at(20), &edge_at(22)));
    let blurred = |sigma| image::imageops::blur(&edge_at(20), sigma);
    assert!(!verdict(&blurred(0.7), &blurred(1.1)));
    assert!(!verdict(&plain(1, 1, [0, 0, 0, 255]), &plain(1, 1, [9, 0, 0, 255])));
}

/// A dark ring on white, with 8x8 samples in each pixel.
fn ring(thickness: f32, [right, down]: [f32; 2]) -> RgbaImage {
    RgbaImage::from_fn(64, 64, |x, y| {
        let mut covered = 0;
        for sample in 0..64 {
            let across = x as f32 + ((sample % 8) as f32 + 0.5) / 8.0 - 32.0 - right;
            let along = y as f32 + ((sample / 8) as f32 + 0.5) / 8.0 - 32.0 - down;
            covered += u32::from((across.hypot(along) - 15.0).abs() < thickness / 2.0);
        }
        let grey = (255 - 200 * covered / 64) as u8;
        [grey, grey, grey, 255].into()
    })
}

#[test]
fn a_thin_ring_may_move_by_part_of_a_pixel_but_not_thicken_blur_or_move_far() {
    for thickness in [1.0, 1.5, 2.0, 3.0] {
        let still = ring(thickness, [0.0; 2]);
        let verdict = |actual: RgbaImage| judge(&still, &actual, "")["verdict"].clone();
        for shift in [[0.125, 0.0], [0.0, -0.125], [0.09, 0.09], [0.25, 0.0]] {
            assert_eq!(verdict(ring(thickness, shift)), "same", "{thickness} thick, moved by {shift:?}");
        }
        assert_eq!(verdict(ring(thickness, [2.0, 0.0])), "different", "{thickness} thick, moved far");
        assert_eq!(verdict(ring(thickness + 3.0, [0.0; 2])), "different", "{thickness} thick, thickened");
        assert_eq!(verdict(image::imageops::blur(&still, 0.7)), "different", "{thickness} thick, blurred");
    }
}

#[test]
fn the_diff_picture_marks_the_fault_and_dims_the_rest() {
    let sandbox = verdicts();
    let outcome =
        sandbox.run("compare v/phong-golden.png v/phong-changed-hole.png --diff out/diff.png --json").exits(1);
    let region = &outcome.json()[0]["regions"][0];
    let [x, y] = [("x", "width"), ("y", "height")]
        .map(|(at, size)| (region[at].as_u64().unwrap() + region[size].as_u64().unwrap() / 2) as u32);
    let diff = sandbox.image("out/diff.png");
    assert!(diff[(x, y)][0] == 255 && diff[(0, y)].0 == [0, 150, 150, 255] && diff[(3, 3)][0] < 60);
}

#[test]
fn encoding_is_never_a_difference_but_alpha_and_size_are() {
    let sandbox = Sandbox::on_all_cores();
    let grey = DynamicImage::from(DynamicImage::from(noise(20, 9, 1)).into_luma8());
    sandbox.save("grey.png", grey.clone());
    sandbox.save("rgba.png", grey.to_rgba8());
    sandbox.save("deep.png", grey.to_rgb16());
    sandbox.save("grey-alpha.png", grey.to_luma_alpha16());
    sandbox.save("other.bmp", grey.to_rgb8());
    let mut palette = png::Encoder::new(std::fs::File::create(sandbox.path("palette.png")).unwrap(), 20, 9);
    palette.set_color(png::ColorType::Indexed);
    palette.set_palette((0..=255).flat_map(|level| [level; 3]).collect::<Vec<u8>>());
    palette.write_header().unwrap().write_image_data(grey.as_bytes()).unwrap();
    sandbox.copy("scenes/assets/card.png", "card.png");
    sandbox.copy("tests/fixtures/textures/interlaced.png", "interlaced.png");
    for metric in ["coherent", "exact", "flip"] {
        for pair in [
            "grey.png rgba.png",
            "grey.png deep.png",
            "deep.png grey-alpha.png",
            "palette.png other.bmp",
            "card.png interlaced.png",
        ] {
            sandbox.run(&format!("compare {pair} --metric {metric} --threshold 0")).exits(0);
        }
        let verdict = |a, b| judge(&plain(9, 9, a), &plain(9, 9, b), &format!("--metric {metric}"))["verdict"].clone();
        assert_eq!([verdict([9, 200, 9, 0], [0; 4]), verdict([0, 0, 0, 255], [0, 0, 0, 128])], ["same", "different"]);
        sandbox
            .run(&format!("compare grey.png card.png --metric {metric} --threshold 1000"))
            .exits(1)
            .says(&["20x9", "45x31"]);
    }
}

#[test]
#[cfg(unix)]
fn it_says_which_keys_files_and_drivers_changed() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.save("t.png", noise(4, 4, 1));
    sandbox.run("--size 80x60 --texture t.png -o a.png").exits(0);
    sandbox.save("t.png", noise(4, 4, 2));
    sandbox
        .shell("GALLIUM_DRIVER=softpipe torus-render --size 80x60 --texture t.png --set material.shininess=9 -o b.png")
        .exits(0);
    sandbox.run("compare a.png b.png").exits(1).says(&["material.shininess: 32 -> 9\n", "file t.png", "-> softpipe"]);
}

#[test]
fn a_file_that_is_no_picture_is_named_for_what_it_is() {
    let sandbox = verdicts();
    let whole = sandbox.read("v/phong-golden.png");
    let pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n";
    for (bytes, cause) in [
        (&pointer[..], "Git LFS"),
        (&whole[..whole.len() / 2], "cut off"),
        (&whole[..whole.len() - 5], "cut off"),
        (&whole[..20], "cut off"),
        (b"", "empty"),
    ] {
        sandbox.write("bad.png", bytes);
        sandbox.run("compare bad.png v/phong-golden.png").exits(2).says(&["bad.png", cause]);
    }
}

#[test]
#[cfg(unix)]
fn folders_are_compared_by_name_and_a_picture_in_only_one_fails() {
    let sandbox = Sandbox::on_all_cores();
    for (name, seed) in [
        ("a/same.png", 1),
        ("b/same.png", 1),
        ("a/sub/other.png", 1),
        ("b/sub/other.png", 2),
        ("a/gone.png", 1),
        ("b/new.png", 1),
    ] {
        sandbox.save(name, noise(16, 16, seed));
    }
    let lines = sandbox.run("compare a b --json --diff diffs").exits(1).json();
    let verdicts: Vec<String> =
        lines.iter().map(|line| format!("{} {}", line["name"], line["verdict"]).replace('"', "")).collect();
    assert_eq!(verdicts, ["gone.png missing", "new.png orphan", "same.png same", "sub/other.png different"]);
    assert_eq!(sandbox.files("diffs"), ["sub/other.diff.png"]);
    sandbox.run("compare a a").exits(0);
    sandbox.shell("mkdir x y; torus-render compare x y").exits(2).says(&["no pictures"]);
}
