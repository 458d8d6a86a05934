//! The keys and passes that data sets need.

use glam::{DMat4, DVec3, DVec4};
use serde_json::{Value, json};

use crate::support::*;

fn matrix_of(rows: &Value) -> DMat4 {
    DMat4::from_cols_array_2d(&serde_json::from_value(rows.clone()).unwrap()).transpose()
}

/// Each point that the position pass records must project to the centre of its pixel.
fn assert_projects(sandbox: &Sandbox, scene: &str, to_opencv: DMat4, [fx, fy, cx, cy]: [f64; 4]) {
    let positions = sandbox.render_floats(scene, "--pass position --size 120x90");
    let covered = Vec::from_iter(positions.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0.0));
    assert!(covered.len() > 300, "{scene}");
    for (x, y, pixel) in covered {
        let point = to_opencv.transform_point3(DVec3::from([0, 1, 2].map(|axis| f64::from(pixel[axis]))));
        let misses = [fx * point.x / point.z + cx - f64::from(x), fy * point.y / point.z + cy - f64::from(y)];
        assert!(misses.iter().all(|miss| miss.abs() < 0.05), "{scene}: {misses:?} at {x}, {y}");
    }
}

fn flip() -> DMat4 {
    DMat4::from_diagonal(DVec4::new(1.0, -1.0, -1.0, 1.0))
}

#[test]
fn points_project_to_a_twentieth_of_a_pixel_in_both_conventions() {
    let opengl =
        DMat4::from_rotation_x(0.8) * DMat4::from_rotation_z(0.3) * DMat4::from_translation([0.4, 0.2, 9.0].into());
    let intrinsics = [130.0, 150.0, 52.25, 49.5];
    for (convention, matrix) in [("opengl", opengl), ("opencv", opengl * flip())] {
        let rows = json!(matrix.transpose().to_cols_array_2d());
        let scene = format!("[camera]\nmatrix = {rows}\nconvention = '{convention}'\nintrinsics = {intrinsics:?}");
        assert_projects(&Sandbox::new(), &scene, (opengl * flip()).inverse(), intrinsics);
    }
}

#[test]
fn a_fitted_camera_is_reported_as_it_was_drawn() {
    let sandbox = Sandbox::new();
    for scene in ["", "camera.fit = 'centered'", "camera.distance = 12", "camera.intrinsics = [99, 120, 50, 40]"] {
        sandbox.write("fitted.toml", scene);
        let camera = &sandbox.run("fitted.toml --size 120x90 --json").exits(0).json()[0]["camera"];
        let matrix = matrix_of(&camera["matrix"]);
        assert_projects(
            &sandbox,
            scene,
            (matrix * flip()).inverse(),
            serde_json::from_value(camera["intrinsics"].clone()).unwrap(),
        );
        assert_eq!((matrix.w_axis.truncate().length() - 12.0).abs() < 1e-9, scene.contains("distance"));
    }
}

#[test]
fn a_matrix_that_is_no_rigid_motion_is_refused() {
    for (rows, cause) in [
        ("[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 2, 9], [0, 0, 0, 1]", "scales"),
        ("[-1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 9], [0, 0, 0, 1]", "mirrors"),
        ("[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 9, 1]", "last row"),
    ] {
        Sandbox::new().refuses(format!("camera.matrix = [{rows}]"), &["camera.matrix", "rigid", cause]);
    }
}

/// Two squares side by side, far from the origin, of two materials. Together they are 40 by 20.
fn two_squares() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtl", "newmtl left\nKd 1 0 0\nnewmtl right\nKd 0 1 0");
    let vertices = "v 100 0 7\nv 120 0 7\nv 140 0 7\nv 100 20 7\nv 120 20 7\nv 140 20 7";
    sandbox.write("a.obj", format!("mtllib a.mtl\n{vertices}\nusemtl left\nf 1 2 5 4\nusemtl right\nf 2 3 6 5"));
    sandbox
}

const SQUARES: &str = "image.size = [40, 40]
    mesh = { source = 'a.obj', up = 'z', normalize = true }
    camera = { eye = [0, 0, 2.5], up = [0, 1, 0], projection = 'orthographic', height = 2 }";

#[test]
fn a_normalised_model_is_one_unit_long_and_its_depth_is_in_millimetres() {
    let sandbox = two_squares();
    sandbox.write("a.toml", SQUARES);
    sandbox.run("a.toml --pass depth_mm -o a.png").exits(0);
    let depth = image::open(sandbox.path("a.png")).unwrap().into_luma16();
    for (x, y, pixel) in depth.enumerate_pixels() {
        assert_eq!(pixel[0], if (10..30).contains(&x) && (15..25).contains(&y) { 2500 } else { 0 }, "{x}, {y}");
    }
    sandbox.run("a.toml --pass depth_mm --set camera.eye=[0,0,70] -o a.png").exits(0).says(&["65.535"]);
    assert_eq!(sandbox.image("a.png")[(20, 20)][0], 0);
}

#[test]
fn parts_are_numbered_and_named_and_view_normals_turn_with_the_camera() {
    let sandbox = two_squares();
    sandbox.write("a.toml", SQUARES);
    let parts = &sandbox.run("a.toml --pass part --json").exits(0).json()[0]["parts"];
    let numbers = sandbox.render_floats(SQUARES, "--pass part");
    for (x, material) in [(15, "left"), (25, "right")] {
        let number = numbers[(x, 20)][0] as usize;
        assert_eq!(parts[number - 1], json!({"number": number, "object": 1, "node": "", "material": material}));
    }
    let normal = sandbox.render_floats(SQUARES, "--pass view_normal --set camera.eye=[0,-3,4]")[(20, 20)];
    assert!(normal.0.iter().zip([0.0, 0.6, 0.8, 1.0]).all(|(got, wanted)| (got - wanted).abs() < 1e-4), "{normal:?}");
}

#[test]
fn a_backdrop_is_cropped_and_keeps_its_colours_under_any_exposure() {
    let sandbox = Sandbox::new();
    let photo = noise(60, 40, 3);
    sandbox.save("photo.png", photo.clone());
    for options in
        ["", "--samples 1", "--studio --set image.exposure=2 --set plane=false", "--set environment.source=builtin:sky"]
    {
        let picture = sandbox.render("image = { size = [40, 40], backdrop = 'photo.png' }", options);
        for (x, y) in [(0, 0), (39, 1), (7, 39)] {
            assert_near(picture[(x, y)].0, photo[(x + 10, y)].0, 1);
        }
        assert!((0..40).any(|x| picture[(x, 20)] != photo[(x + 10, 20)]));
    }
    sandbox.refuses("image.backdrop = 'absent.jpg'", &["absent.jpg"]);
}
