//! `--thumbnail` and `--turntable`.

use image::RgbaImage;

use crate::model::gltf_builder::Gltf;
use crate::support::*;

/// Boxes as an OBJ, each from its lowest corner to its highest.
fn boxes(corners: &[[[f32; 3]; 2]]) -> String {
    let mut text = String::new();
    for [low, high] in corners {
        for bits in 0..8 {
            let [x, y, z] = [0, 1, 2].map(|axis| if bits >> axis & 1 == 0 { low[axis] } else { high[axis] });
            text += &format!("v {x} {y} {z}\n");
        }
        text += "f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3\n";
    }
    text
}

const CUBE: [[f32; 3]; 2] = [[-0.5, 0., -0.5], [0.5, 1., 0.5]];

fn thumbnail(obj: &str, options: &str) -> RgbaImage {
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", obj);
    sandbox.render("mesh = 'a.obj'", &format!("--thumbnail --size 64x64 {options}"))
}

fn coverage(mask: &RgbaImage) -> f64 {
    mask.pixels().filter(|pixel| pixel.0[..3] != [0; 3]).count() as f64 / 4096.0
}

#[test]
fn a_lamp_stands_on_its_foot_whichever_axis_that_is() {
    let z_up = [[[2., 2., 2.], [4., 4., 2.2]], [[2.9, 2.9, 2.], [3.1, 3.1, 6.]]];
    let y_up = z_up.map(|corners| corners.map(|[x, y, z]| [x, z, y]));
    for (lamp, right, wrong) in [(z_up, "z", "y"), (y_up, "y", "z")] {
        let [guessed, right, wrong] =
            ["auto", right, wrong].map(|up| thumbnail(&boxes(&lamp), &format!("--pass mask --set mesh.up={up}")));
        assert!(guessed == right && guessed != wrong);
    }
}

#[test]
fn a_stray_triangle_or_a_huge_ground_does_not_shrink_the_subject() {
    let top = |obj: &str| {
        let sandbox = Sandbox::new();
        sandbox.write("a.obj", obj);
        let heights = sandbox.render_floats("mesh = 'a.obj'", "--thumbnail --size 64x64 --pass position");
        heights.pixels().filter(|pixel| pixel[2] > 0.01 && pixel[2] < 2.0).count()
    };
    let alone = top(&boxes(&[CUBE]));
    assert!(alone > 1500);
    for more in [
        "v 9e5 9e5 0\nv 900000.01 9e5 0\nv 9e5 9e5 0.01\nf -3 -2 -1".into(),
        boxes(&[[[-50., -1., -50.], [50., 0., 50.]]]),
    ] {
        assert!(top(&format!("{}{more}", boxes(&[CUBE]))).abs_diff(alone) < 30, "{more}");
    }
    let phone = boxes(&[[[-75., 0., -36.], [75., 7., 36.]], [[50., 7., 10.], [70., 9., 30.]]]);
    assert!(thumbnail(&phone, "--pass mask") == thumbnail(&phone, "--pass mask --set camera.fit=centered"));
}

#[test]
fn a_flat_or_thin_thing_is_not_seen_edge_on_unless_the_user_asks() {
    let rug = boxes(&[[[-1., 0., -1.], [1., 0.02, 1.]]]);
    let sign = boxes(&[[[-1., 0., -0.01], [1., 2., 0.01]]]);
    let mask = |obj: &str, options: &str| coverage(&thumbnail(obj, &format!("--pass mask --set mesh.up=y {options}")));
    assert!(mask(&rug, "") > 0.25 && mask(&rug, "--set camera.elevation=5") < 0.1);
    for degrees in [0, 60, 122, 150] {
        assert!(mask(&sign, &format!("--set mesh.rotation=[0,0,{degrees}]")) > 0.4, "{degrees}");
    }
    let one_sided = Gltf::square(1.0).saved();
    assert!(
        coverage(
            &one_sided
                .render("mesh = { source = 'a.gltf', rotation = [0, 0, 180] }", "--thumbnail --size 64x64 --pass mask")
        ) > 0.4
    );
}

#[test]
fn white_stands_out_from_the_background_and_what_has_no_colour_is_quiet() {
    let white = thumbnail(&boxes(&[CUBE]), "--color white");
    let mask = thumbnail(&boxes(&[CUBE]), "--pass mask");
    let mut levels = Vec::from_iter(white.pixels().zip(mask.pixels()).filter(|(_, it)| it[0] > 0).map(|(it, _)| it[1]));
    levels.sort_unstable();
    assert!((190..231).contains(&levels[levels.len() * 9 / 10]) && white[(0, 0)][1] == 241);
    let [red, _, blue, _] = thumbnail(&boxes(&[CUBE]), "")[(32, 32)].0;
    assert!(red < blue && blue - red < 50);
}

#[test]
fn the_shadow_has_faded_by_the_border() {
    let picture = thumbnail(&boxes(&[CUBE]), "--background transparent");
    assert!(picture.pixels().filter(|pixel| pixel[0] == 0 && pixel[3] > 30).count() > 20);
    assert!(picture.enumerate_pixels().all(|(x, y, pixel)| x.min(y) > 0 && x.max(y) < 63 || pixel[3] <= 3));
}

#[test]
fn the_option_the_builtin_scene_and_the_stored_scene_are_one_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", boxes(&[[[-1., -1., 0.], [1., 1., 0.1]]]));
    sandbox.run("a.obj --thumbnail --size 48x48 --color white -o first.png").exits(0);
    let extended = "extends = 'builtin:thumbnail'\nmesh = 'a.obj'\nimage.size = [48, 48]\nmaterial.color = 'white'";
    for scene in [extended, &sandbox.run("scene first.png").exits(0).text()] {
        assert!(sandbox.render(scene, "") == sandbox.image("first.png"));
    }
    assert!(sandbox.run("scene a.obj --thumbnail").text().contains("size = [512, 512]"));
}

#[test]
fn a_turntable_orbits_at_a_steady_distance_and_closes_its_loop() {
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", boxes(&[[[-2., 0., -0.5], [2., 1., 0.5]], [[-0.1, 0., -0.1], [0.1, 3., 0.1]]]));
    sandbox.run("a.obj --thumbnail --turntable --frames 4 --pass mask --size 64x64 -o f").exits(0);
    let frames = Vec::from_iter(sandbox.files("f").iter().map(|name| sandbox.image(&format!("f/{name}"))));
    // It is the same from opposite sides, and its mast stands on the axis.
    assert!(mean_difference(&frames[0], &frames[2]) < 0.2 && mean_difference(&frames[0], &frames[1]) > 2.0);
    let tops =
        Vec::from_iter(frames.iter().map(|frame| frame.enumerate_pixels().find(|(.., it)| it[0] > 0).unwrap().1));
    assert!(tops.iter().all(|&top| top > 0 && top.abs_diff(tops[0]) <= 1), "{tops:?}");
}
