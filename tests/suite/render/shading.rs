//! Pictures against the exact torus, and the mistakes that textbook renderers make.

use std::f64::consts::TAU;

use glam::DVec3;
use image::RgbaImage;

use crate::render::oracle::{Highlights, Hit, PHONG, RED, World, assert_matches};
use crate::support::*;

/// Under the default light. `surface` gives the base colour and the normal.
fn expected(world: World, finish: Highlights, surface: impl Fn(&Hit) -> (DVec3, DVec3)) -> RgbaImage {
    world.picture(|hit| {
        let (base, normal) = surface(hit);
        finish.shade(base, normal, (world.eye - hit.position).normalize(), &[(world.default_light(), DVec3::ONE)])
    })
}

fn red(hit: &Hit) -> (DVec3, DVec3) {
    (RED, hit.normal)
}

#[test]
fn plain_styles_match_the_exact_torus() {
    for (style, finish) in [
        ("phong", PHONG),
        ("gouraud", Highlights { shininess: 128.0, ..PHONG }),
        ("blinn-phong", Highlights { blinn: true, shininess: 128.0, ..PHONG }),
        ("rim", Highlights { rim: 0.8, ..PHONG }),
    ] {
        for world in [1, 4].map(|samples| World { samples, ..World::default() }) {
            assert_matches(&render(&world.toml(), &format!("--style {style}")), &expected(world, finish, red));
        }
    }
}

#[test]
fn stripes_match_the_exact_torus_and_combine_with_rim() {
    let world = World { samples: 4, ..World::default() };
    let striped = |hit: &Hit| {
        let bytes = if (TAU * 10.0 * hit.uv.x).sin() >= 0.5 { [133.0, 202.0, 93.0] } else { [255.0, 237.0, 81.0] };
        (DVec3::from(bytes) / 255.0, hit.normal)
    };
    assert_matches(
        &render(&world.toml(), "--style procedural --rim"),
        &expected(world, Highlights { rim: 0.8, ..PHONG }, striped),
    );
}

#[test]
fn stripe_edges_are_smooth_even_with_one_sample() {
    let scene = card([100, 2], "").replace("texture = {  }", "stripes = { count = 3, colors = ['black', 'white'] }");
    let picture = render(&scene, "");
    // The first white band starts at 100/36 = 2.78 and ends at 500/36 = 13.89.
    let row = [1, 2, 3, 13, 14].map(|x| picture[(x, 0)][0]);
    assert_eq!(row, [0, 57, 255, 227, 0]);
}

#[test]
fn normals_stay_right_under_a_move_an_uneven_scale_and_a_mirror() {
    for scale in [DVec3::new(1.0, 0.5, 2.0), DVec3::new(-1.0, 0.7, 1.4)] {
        let world = World {
            position: DVec3::new(0.6, 0.4, -0.3),
            degrees: DVec3::new(50.0, 20.0, 10.0),
            scale,
            ..World::default()
        };
        assert_matches(&render(&world.toml(), ""), &expected(world, PHONG, red));
    }
}

#[test]
fn point_and_directional_lights_add_up_in_either_space() {
    let world = World::default();
    let lights = "[[light]]\nposition = [5, 0, 4]\ncolor = [1, 0.5, 0]\n[[light]]\ndirection = [1, 1, -0.5]\nintensity = 0.5\n\
                  [[light]]\nposition = [-3, 0, -4]\nspace = 'view'\ncolor = [0, 0, 1]\n";
    let expected = world.picture(|hit| {
        let toward = |point: DVec3| (point - hit.position).normalize();
        let lights = [
            (toward(DVec3::new(5.0, 0.0, 4.0)), DVec3::new(1.0, 0.5, 0.0)),
            (DVec3::new(-1.0, -1.0, 0.5).normalize(), DVec3::splat(0.5)),
            (toward(world.eye + world.camera() * DVec3::new(-3.0, 0.0, -4.0)), DVec3::Z),
        ];
        PHONG.shade(DVec3::splat(0.8), hit.normal, toward(world.eye), &lights)
    });
    assert_matches(&render(&(world.toml() + lights), "--color #ccc"), &expected);
}

#[test]
fn no_highlight_appears_on_the_side_that_faces_away_from_the_light() {
    let world = World::default();
    let scene = world.toml()
        + "[light]\ndirection = [5, -6, 2]\n[material]\nambient = 0\ndiffuse = 0\nspecular = 1\nshininess = 1\n";
    for shading in ["phong", "blinn-phong", "gouraud"] {
        let picture = render(&scene, &format!("--samples 1 --set material.shading={shading}"));
        let facing = |x, y| world.at_pixel(x, y).map(|hit| hit.normal.dot(DVec3::new(-5.0, 6.0, -2.0).normalize()));
        let away: Vec<u8> = picture
            .enumerate_pixels()
            .filter(|&(x, y, _)| facing(x, y).is_some_and(|f| f < -0.1))
            .map(|(.., p)| p[0])
            .collect();
        assert!(
            away.len() > 2000 && away.iter().filter(|&&level| level != 0 && level != 0x33).count() == 0,
            "{shading}"
        );
        assert!(picture.pixels().any(|pixel| pixel[0] > 100), "{shading} has no highlight at all");
    }
}

#[test]
fn texture_coordinates_run_once_round_both_ways_with_no_squeezed_band() {
    let sandbox = Sandbox::new();
    sandbox.save("ramp.png", RgbaImage::from_fn(256, 256, |x, y| [x as u8, 255 - y as u8, 0, 255].into()));
    // From below, where the last ring of t is in view.
    let world = World { eye: DVec3::new(7.0, -3.0, -4.0), ..World::default() };
    let scene = world.toml() + "[material.texture]\nsource = 'ramp.png'\nwrap = 'clamp'\nmin_filter = 'linear'\n";
    assert_matches(&sandbox.render(&scene, ""), &expected(world, PHONG, |hit| (hit.uv.extend(0.0), hit.normal)));
}

#[test]
fn a_normal_map_tilts_along_the_tangent_frame_all_the_way_round() {
    let sandbox = Sandbox::new();
    sandbox.save("tilt.png", plain(2, 2, [190, 90, 230, 255]));
    let q = DVec3::new(190.0, 90.0, 230.0) / 127.5 - 1.0;
    let world = World { degrees: DVec3::new(20.0, 0.0, 0.0), scale: DVec3::new(1.0, 0.8, 1.3), ..World::default() };
    for (keys, x, y) in [("", 1.0, 1.0), ("strength = 0.5\ngreen = 'down'", 0.5, -0.5)] {
        let tilted = |hit: &Hit| {
            (RED, (x * q.x * hit.tangent + y * q.y * hit.normal.cross(hit.tangent) + q.z * hit.normal).normalize())
        };
        let scene = format!("{}[material.normal_map]\nsource = 'tilt.png'\n{keys}", world.toml());
        assert_matches(&sandbox.render(&scene, ""), &expected(world, PHONG, tilted));
    }
}

#[test]
fn studs_are_raised_and_lit_from_the_lights_side_all_the_way_round() {
    let scene = "image.size = [600, 600]\ncamera = { eye = [0, 0, 9], projection = 'orthographic', height = 6 }\n\
                 light.direction = [-1, 0, -0.6]\nmaterial = { color = 'white', specular = 0, normal_map.repeat = [20, 5] }";
    let picture = render(scene, "");
    // With five repeats round the tube, a row of studs lies on top of the ring.
    for stud in 0..40 {
        let (sin, cos) = (TAU * (f64::from(stud) + 0.5) / 40.0).sin_cos();
        let level = |dx: f64| i32::from(picture[((300.0 + 200.0 * cos + dx) as u32, (300.0 - 200.0 * sin) as u32)][0]);
        assert!(level(4.0) > level(-4.0) + 80, "stud {stud}");
    }
}

#[test]
fn the_stud_map_has_red_to_the_right_and_green_upward() {
    let sandbox = Sandbox::new();
    sandbox.run("normal-map -o studs.png").exits(0);
    let map = sandbox.image("studs.png");
    assert_eq!(map, image::open(repository("textures/studs.png")).unwrap().into_rgba8());
    assert_eq!(
        (map.dimensions(), map[(128, 128)].0, map[(96, 64)].0),
        ((256, 256), [128, 128, 255, 255], [128, 128, 255, 255])
    );
    for (x, y) in [(64, 64), (192, 64), (64, 192), (192, 192)] {
        assert_near(map[(x + 16, y)].0, [193, 126, 237, 255], 1);
        assert_near(map[(x, y - 17)].0, [129, 193, 237, 255], 1);
    }
    sandbox.run("normal-map --size 64 --radius 4 -o small.png").exits(0);
    assert_eq!([19, 20].map(|x| sandbox.image("small.png")[(x, 16)][0]), [239, 128]);
}

#[test]
fn a_height_image_gives_slopes_that_wrap_round_its_edges() {
    let sandbox = Sandbox::new();
    sandbox.save("peak.png", image::GrayImage::from_fn(5, 5, |x, y| [if (x, y) == (0, 0) { 255 } else { 0 }].into()));
    sandbox.run("normal-map peak.png --depth 2 -o map.png").exits(0);
    let map = sandbox.image("map.png");
    let slopes = [(1, 0), (4, 0), (0, 4), (0, 1)].map(|at| [map[at][0], map[at][1]]);
    assert_eq!(slopes, [[218, 128], [37, 128], [128, 218], [128, 37]]);
}

#[test]
fn linear_colour_is_decoded_lit_and_encoded() {
    let world = World::default();
    let decode = |c: f64| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) };
    let encode = |c: f64| if c <= 0.0031308 { c * 12.92 } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 };
    let light = [(world.default_light(), DVec3::ONE)];
    let expected = world.picture(|hit| {
        PHONG.shade(RED.map(decode), hit.normal, (world.eye - hit.position).normalize(), &light).map(encode)
    });
    assert_matches(&render(&world.toml(), "--set image.color_space=linear"), &expected);
}

#[test]
fn a_plane_ignores_the_scenes_material_and_the_axes_have_their_colours() {
    let scene = "torus = false\nstyle = 'stripes'\nmaterial.color = 'blue'\nimage.size = [100, 100]\nlight.direction = [0, 0, -1]\n\
                 camera = { eye = [0, 0, 30], projection = 'orthographic', height = 20 }\n[plane]\n[axes]";
    let picture = render(scene, "--samples 1");
    assert_eq!(
        [(40, 60), (90, 50), (50, 10), (10, 50)].map(|at| picture[at].0),
        [[179, 179, 179, 255], [255, 0, 0, 255], [0, 255, 0, 255], BACKGROUND]
    );
}
