//! What shows through glass.

use crate::support::*;

const FROM_ABOVE: &str = "torus = false\nimage.size = [64, 64]\n\
                          camera = { eye = [0, 0, 10], target = [0, 0, 0], up = [0, 1, 0], fov = 20 }\n\
                          environment = { source = 'builtin:studio', skybox = false, intensity = 0.01 }\n";

fn sheet(x: f32, z: f32, size: f32, material: &str) -> String {
    format!("[[plane]]\nsize = {size}\nposition = [{x}, 0, {z}]\nmaterial = {{ {material} }}\n")
}

fn pane(z: f32, color: &str, roughness: f32) -> String {
    sheet(0.0, z, 9.0, &format!("shading = 'pbr', transmission = 1, color = '{color}', roughness = {roughness}"))
}

fn card(x: f32, z: f32, size: f32, color: &str) -> String {
    sheet(x, z, size, &format!("shading = 'unlit', color = '{color}'"))
}

fn from_above(things: &[String]) -> image::Rgba32FImage {
    Sandbox::new().render_floats(&format!("{FROM_ABOVE}{}", things.concat()), "")
}

#[test]
fn glass_behind_glass_tints_the_light_too() {
    let [red, green, blue, _] =
        from_above(&[pane(2.0, "yellow", 0.0), pane(1.0, "cyan", 0.0), card(0.0, 0.0, 9.0, "white")])[(32, 32)].0;
    assert!(green > 0.85 && red < 0.05 && blue < 0.05, "{red} {green} {blue}");
}

#[test]
fn a_thing_in_front_of_rough_glass_does_not_leak_into_it() {
    let picture = from_above(&[card(0.0, 6.0, 0.3, "red"), pane(1.0, "white", 0.4), card(0.0, 0.0, 90.0, "lime")]);
    assert!(picture[(32, 32)][0] > 0.9);
    assert!((42..64).all(|x| picture[(x, 32)][0] < 0.03 && picture[(x, 32)][1] > 0.8));
}

#[test]
fn translucent_things_behind_glass_are_blended_by_depth() {
    let film = |z, color| sheet(0.0, z, 9.0, &format!("shading = 'unlit', opacity = 0.7, color = '{color}'"));
    for films in [[film(1.0, "red"), film(0.0, "blue")], [film(0.0, "blue"), film(1.0, "red")]] {
        let [red, _, blue, _] = from_above(&[pane(2.0, "white", 0.0), films.concat()])[(32, 32)].0;
        assert!((red - 0.67).abs() < 0.05 && (blue - 0.2).abs() < 0.05, "{red} {blue}");
    }
}

#[test]
fn rough_glass_blurs_an_edge_without_ghosts() {
    let picture =
        from_above(&[pane(2.0, "white", 0.5), card(20.0, 0.0, 40.0, "white"), card(0.0, -0.1, 90.0, "black")]);
    let row: Vec<f32> = (0..64).map(|x| picture[(x, 32)][1]).collect();
    assert!(row[2] < 0.15 && row[61] > 0.75, "{row:?}");
    assert!(row.windows(2).all(|pair| (-0.02..0.12).contains(&(pair[1] - pair[0]))), "{row:?}");
}

const CLEAR_RING: &str = "--size 80x60 --color white --set material.transmission=1 --set material.roughness=0";
/// A pixel on the near side of that ring.
const ON_THE_RING: (u32, u32) = (40, 43);

#[test]
fn in_the_studio_glass_shows_the_background_and_has_alpha_over_none() {
    let over = |background: &str| render("", &format!("--studio {CLEAR_RING} --background {background}"))[ON_THE_RING];
    let blue = over("blue");
    assert!(blue[2] > 200 && blue[0] < 110, "{blue:?}");
    assert!((1..110).contains(&over("transparent")[3]));
    let through = format!("--studio {CLEAR_RING} --background transparent --set environment.through_glass=true");
    assert_eq!(render("", &format!("{through} --environment builtin:studio"))[ON_THE_RING][3], 255);
}

#[test]
fn only_the_studio_turns_through_glass_off_and_a_stored_scene_keeps_it() {
    let sandbox = Sandbox::new();
    for (scene, options, expected) in [
        ("", "--style pbr", true),
        ("", "--studio", false),
        ("", "--studio --environment builtin:sky", false),
        ("extends = 'builtin:studio'", "", false),
        ("extends = 'builtin:studio'\nenvironment.through_glass = true", "", true),
    ] {
        sandbox.pipe(&format!("- --size 8x8 -o first.png {options}"), scene).exits(0);
        let stored = sandbox.run("scene first.png").exits(0).text();
        assert!(stored.contains(&format!("through_glass = {expected}")), "{scene} {options}: {stored}");
        assert!(sandbox.render(&stored, "") == sandbox.image("first.png"));
    }
}
