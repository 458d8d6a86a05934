//! `opacity`.

use crate::support::*;

fn sheet(color: &str, keys: &str) -> String {
    format!("[[plane]]\nsize = 4\n{keys}\nmaterial = {{ shading = 'unlit', color = '{color}', opacity = 0.5 }}\n")
}

const FROM_ABOVE: &str =
    "torus = false\nimage.size = [16, 16]\ncamera = { eye = [0, 0, 9], projection = 'orthographic', height = 2 }\n";

#[test]
fn surfaces_that_cross_are_blended_in_the_right_order_on_both_sides() {
    let (red, blue) = (sheet("red", "rotation = [0, 30, 0]"), sheet("blue", "rotation = [0, -30, 0]"));
    for planes in [format!("{red}{blue}"), format!("{blue}{red}")] {
        let on_black = render(&format!("{FROM_ABOVE}{planes}"), "--background black");
        assert_near(on_black[(3, 8)].0, [128, 0, 64, 255], 1);
        assert_near(on_black[(12, 8)].0, [64, 0, 128, 255], 1);
        assert_near(
            render(&format!("{FROM_ABOVE}{planes}"), "--background transparent")[(3, 8)].0,
            [170, 0, 85, 191],
            1,
        );
    }
}

#[test]
fn the_layers_of_one_object_are_in_order_and_opaque_objects_hide_them() {
    let sandbox = Sandbox::new();
    let square = |z: i32, color: &str| {
        ["-2 -2", "2 -2", "2 2", "-2 2"].map(|xy| format!("v {xy} {z} {color}\n")).concat() + "f -4 -3 -2 -1\n"
    };
    sandbox.write("a.obj", [square(1, "0 1 0"), square(2, "1 0 0"), square(0, "0 0 1")].concat());
    let mesh = format!(
        "{FROM_ABOVE}mesh = {{ source = 'a.obj', up = 'z' }}\nmaterial = {{ shading = 'unlit', opacity = 0.5 }}\n"
    );
    assert_near(sandbox.render(&mesh, "--background black")[(8, 8)].0, [128, 64, 32, 255], 1);
    let wall = "[plane]\nposition = [0, 0, 0.5]\nmaterial = { shading = 'unlit', color = 'black' }";
    assert_near(sandbox.render(&format!("{mesh}{wall}"), "")[(8, 8)].0, [128, 64, 0, 255], 1);
}

#[test]
fn more_layers_than_are_peeled_all_still_count() {
    let planes: String =
        (0..40).map(|z| sheet("white", &format!("position = [0, 0, {}]", f64::from(z) / 10.0))).collect();
    let picture = render(&format!("{FROM_ABOVE}{}", planes.replace("0.5 }", "0.03 }")), "--background transparent");
    assert_near(picture[(8, 8)].0, [255, 255, 255, (255.0 * (1.0 - 0.97_f64.powi(40))) as u8], 2);
}

#[test]
fn a_translucent_object_casts_a_lighter_shadow() {
    let floor = "light.direction = [1, 0, -1]\n[shadows]\n[[plane]]\nmaterial = { color = 'white', ambient = 0, diffuse = 1 }\n";
    let scene = format!("{FROM_ABOVE}{floor}");
    let lit = render(&scene, "")[(8, 8)][0];
    let shaded = render(&format!("{scene}{}", sheet("red", "position = [-5, 0, 5]")), "")[(8, 8)][0];
    assert!(lit == 180 && shaded.abs_diff(90) <= 1, "{lit} and {shaded}");
}
