//! The light that rays find: bounce, enclosed spaces and mirrors.

use image::RgbaImage;

use crate::render::pbr::save_panorama;
use crate::support::*;

/// A closed cube from -1 to 1, and the same without its top.
const CUBE: &str = "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\n\
                    f 1 4 3 2\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";
const TOP: &str = "f 5 6 7 8\n";

const UNDER_A_WHITE_SKY: &str = "style = 'pbr'\nlight = false\nshadows = {}\nimage.size = [64, 64]\n\
                                 environment = { source = 'white.hdr', skybox = false }\n";

fn with_boxes() -> Sandbox {
    let sandbox = Sandbox::new();
    save_panorama(&sandbox, "white.hdr", 16, |_, _| 1.0);
    sandbox.write("open.obj", CUBE);
    sandbox.write("closed.obj", format!("{CUBE}{TOP}"));
    sandbox
}

fn mesh(source: &str, keys: &str) -> String {
    format!("[[mesh]]\nsource = '{source}'\nup = 'z'\n{keys}\n")
}

#[test]
fn a_box_that_is_red_outside_stays_grey_inside() {
    let inside = mesh("open.obj", "material = { color = 'grey', roughness = 1 }");
    let outside = mesh("open.obj", "scale = 1.05\nposition = [0, 0, -0.05]\nmaterial.color = 'red'");
    let camera = "camera = { eye = [0, 0, 1.5], target = [0, 0, 0], up = [0, 1, 0], fov = 90 }\n";
    let picture = with_boxes().render(&format!("{UNDER_A_WHITE_SKY}{camera}{inside}{outside}"), "");
    assert!(picture.pixels().all(|pixel| pixel[0].abs_diff(pixel[1]) <= 2 && pixel[1] > 10));
}

const IN_THE_ROOM: &str = "camera = { eye = [0.5, 0.4, 0.3], target = [-1, -1, -1], fov = 80 }\n";

#[test]
fn a_sealed_room_is_dark_even_in_its_corners() {
    let room = mesh("closed.obj", "material.color = 'white'");
    let picture = with_boxes().render(&format!("{UNDER_A_WHITE_SKY}{IN_THE_ROOM}{room}"), "");
    assert!(worst_difference(&picture, &plain(64, 64, [0, 0, 0, 255])) <= 2);
}

#[test]
fn a_glowing_room_is_as_bright_as_the_sum_of_its_bounces() {
    // Each bounce keeps the albedo, so the walls settle at emission / (1 - albedo). The gloss adds a little.
    let room = mesh("closed.obj", "material = { color = [0.5, 0.5, 0.5], roughness = 1, emissive = [0.5, 0.5, 0.5] }");
    let picture = with_boxes().render_floats(&format!("{UNDER_A_WHITE_SKY}{IN_THE_ROOM}{room}"), "");
    let grey = to_light(0.5);
    let mean = picture.pixels().map(|pixel| f64::from(pixel[1])).sum::<f64>() / 4096.0;
    let ratio = mean / (grey / (1.0 - grey));
    assert!((0.98..1.05).contains(&ratio), "{ratio}");
}

#[test]
fn a_mirror_shows_the_nearest_thing_in_its_direction() {
    // Both cubes are behind the camera, and the larger, blue one is the further.
    let camera = "camera = { eye = [0, 0, 3], target = [0, 0, 0], up = [0, 1, 0], fov = 30 }\n";
    let mirror = "[plane]\nsize = 6\nstyle = 'pbr'\nmaterial = { color = 'white', metallic = 1, roughness = 0 }\n";
    let near = mesh("closed.obj", "position = [0, 0, 5]\nmaterial = { color = 'black', emissive = 'red' }");
    let far = mesh("closed.obj", "position = [0, 0, 14]\nscale = 5\nmaterial = { color = 'black', emissive = 'blue' }");
    let picture = with_boxes().render(&format!("{UNDER_A_WHITE_SKY}{camera}{mirror}{near}{far}"), "");
    let [middle, side] = [picture[(32, 32)], picture[(6, 32)]];
    assert!(middle[0] > 200 && middle[2] < 70 && side[2] > 200 && side[0] < 70, "{middle:?} {side:?}");
}

#[test]
fn the_rays_give_the_same_picture_on_any_number_of_cores() {
    let options = "--studio --size 160x120 --set material.transmission=0.5 --set torus.rotation=[40,0,0]";
    assert!(Sandbox::new().render("", options) == Sandbox::on_all_cores().render("", options));
}

#[test]
fn a_shadow_on_a_flat_floor_has_no_grain() {
    let options = "--studio --size 200x200 --set camera.elevation=89 --set camera.margin=0.2";
    let [picture, mask] =
        ["", "--pass mask --set camera.margin=0.2"].map(|more| render("", &format!("{options} {more}")));
    let is_floor = |x: u32, y: u32| (x - 4..=x + 4).all(|x| (y - 4..=y + 4).all(|y| mask[(x, y)] == mask[(0, 0)]));
    let level = |picture: &RgbaImage, x, y| i32::from(picture[(x, y)][1]);
    let (mut darkest, mut roughest) = (255, 0);
    for (x, y) in (4..196).flat_map(|y| (4..196).map(move |x| (x, y))).filter(|&(x, y)| is_floor(x, y)) {
        darkest = darkest.min(level(&picture, x, y));
        roughest =
            roughest.max((level(&picture, x - 1, y) + level(&picture, x + 1, y) - 2 * level(&picture, x, y)).abs());
    }
    assert!(darkest < 215 && roughest <= 8, "{darkest} {roughest}");
}

/// A black slab that floats above a catcher, seen from above on a transparent background.
fn over_a_catcher(slab_keys: &str, options: &str) -> RgbaImage {
    let slab = mesh("closed.obj", &format!("scale = [0.5, 0.5, 0.01]\nrotation = [0, 0, 20]\n{slab_keys}"));
    let floor = "[plane]\nsize = 20\ncatcher = true\nposition = [0, 0, -0.5]\n";
    let camera =
        "camera = { eye = [0, 0, 5], target = [0, 0, 0], up = [0, 1, 0], height = 3, projection = 'orthographic' }\n";
    let options = format!("--size 451x451 --background transparent {options}");
    with_boxes().render(&format!("{UNDER_A_WHITE_SKY}{camera}{floor}{slab}"), &options)
}

#[test]
fn a_catchers_coarse_grid_gives_the_same_shadow_right_up_to_an_objects_edge() {
    let black = "material = { color = 'black', roughness = 1 }";
    let (coarse, fine) = (over_a_catcher(black, ""), over_a_catcher(black, "--set shadows.quality=high"));
    assert!(fine.pixels().filter(|pixel| (20..200).contains(&pixel[3])).count() > 1000);
    let errors = Vec::from_iter(coarse.pixels().zip(fine.pixels()).map(|(a, b)| f64::from(a[3].abs_diff(b[3]))));
    let (worst, mean) = (errors.iter().copied().fold(0.0, f64::max), errors.iter().sum::<f64>() / errors.len() as f64);
    // The denoiser leaves up to this much on any grid. A fringe at the edge, or a filter that reaches further, leaves more.
    assert!(worst <= 10.0 && mean < 1.5, "{worst} at worst and {mean} on average");
}

#[test]
fn a_catcher_is_traced_behind_what_is_nearly_opaque() {
    // Far above the floor it casts almost no shadow, so only its own alpha shows.
    let picture = over_a_catcher("position = [0, 0, 4]\nmaterial = { color = 'black', opacity = 0.86 }", "");
    let alone =
        over_a_catcher("position = [0, 0, 4]\nmaterial = { color = 'black', opacity = 0.86 }", "--set plane=false");
    assert!(picture[(225, 225)][3] <= alone[(225, 225)][3] + 1 && alone[(225, 225)][3] < 252);
}

#[test]
fn a_texture_is_filtered_alike_with_one_tap_for_each_sample() {
    let sandbox = with_boxes();
    let stripes = RgbaImage::from_fn(256, 256, |x, _| image::Rgba([if x / 2 % 2 == 0 { 255 } else { 0 }, 0, 0, 255]));
    stripes.save(sandbox.path("stripes.png")).unwrap();
    let camera = "camera = { eye = [0, -3, 1], target = [0, 0, 0], fov = 10 }\nimage.tone_map = 'none'\nimage.exposure = -1\ntorus = false\n";
    let floor = "[plane]\nsize = 4\nstyle = 'pbr'\nmaterial = { texture = 'stripes.png', roughness = 1 }\n";
    let scene = format!("{UNDER_A_WHITE_SKY}{camera}{floor}");
    // Anything translucent has the samples drawn one by one. This is out of sight, under the floor.
    let veil = mesh("open.obj", "position = [0, 0, -3]\nmaterial.opacity = 0.5");
    let (multisampled, one_by_one) = (sandbox.render(&scene, ""), sandbox.render(&format!("{scene}{veil}"), ""));
    let reds = Vec::from_iter((0..64).map(|x| multisampled[(x, 40)][0]));
    assert!(reds.iter().max().unwrap() - reds.iter().min().unwrap() > 50);
    let worst = worst_difference(&multisampled, &one_by_one);
    assert!(worst <= 3, "{worst}");
}
