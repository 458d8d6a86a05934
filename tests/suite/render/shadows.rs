//! Shadows, against rays traced to the exact torus.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use image::RgbaImage;

use crate::render::oracle::World;
use crate::render::pbr::save_panorama;
use crate::support::*;

fn world() -> World {
    World { eye: DVec3::new(7.0, -8.0, 9.0), position: DVec3::Z * 1.5, degrees: DVec3::X * 30.0, ..World::default() }
}

/// The ring over a white floor that shows only diffuse light.
fn scene(keys: &str) -> String {
    let floor = "[plane]\nsize = 40\nmaterial = { color = 'white', ambient = 0, diffuse = 1 }";
    format!("{keys}\n{}{floor}", world().toml())
}

/// Each pixel that shows the floor, clear of the ring's outline, with its point.
fn floor_points(step: usize) -> impl Iterator<Item = (u32, u32, DVec3)> {
    let world = world();
    let pixels = (1..119).flat_map(|y| (1..159).map(move |x| (x, y))).step_by(step);
    pixels.filter_map(move |(x, y)| {
        let ray = world.ray(f64::from(x) + 0.5, f64::from(y) + 0.5);
        let is_clear =
            [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].iter().all(|&(x, y)| world.at_pixel(x, y).is_none());
        is_clear.then(|| (x, y, world.eye - ray * world.eye.z / ray.z))
    })
}

/// The share of light that each such pixel keeps when shadows are turned on.
fn seen(sandbox: &Sandbox, scene: &str) -> impl Fn(u32, u32) -> f64 + use<> {
    let [open, shadowed] =
        ["", "--shadows"].map(|flag| sandbox.render_floats(scene, &format!("--set image.color_space=linear {flag}")));
    move |x, y| f64::from(shadowed[(x, y)][1] / open[(x, y)][1])
}

fn disc(count: u32) -> impl Iterator<Item = DVec2> + Clone {
    (0..count)
        .map(move |i| DVec2::from_angle(f64::from(i) * 2.399_963) * ((f64::from(i) + 0.5) / f64::from(count)).sqrt())
}

#[test]
fn a_hard_shadow_lies_where_the_ray_tracer_puts_it_with_no_acne() {
    let lights = [
        DVec3::new(-0.5, -0.3, 0.8).extend(0.0),
        DVec3::new(-5.0, 1.0, 9.0).extend(1.0),
        DVec3::new(0.3, -1.0, 3.2).extend(1.0),
    ];
    for light in lights {
        let key = if light.w == 0.0 {
            format!("direction = {}", -light.truncate())
        } else {
            format!("position = {}", light.truncate())
        };
        let seen = seen(&Sandbox::new(), &scene(&format!("light.{key}")));
        let mut shadowed = 0;
        for (x, y, point) in floor_points(3) {
            let is_blocked = |point: DVec3| world().trace(point, light.truncate() - point * light.w).is_some();
            if disc(6).all(|nudge| is_blocked(point + 0.12 * nudge.extend(0.0)) == is_blocked(point)) {
                shadowed += usize::from(is_blocked(point));
                assert!((seen(x, y) - f64::from(!is_blocked(point))).abs() < 0.01, "{key} at {x}, {y}: {}", seen(x, y));
            }
        }
        assert!(shadowed > 150, "{key}");
    }
}

#[test]
fn a_lit_curved_surface_does_not_shade_itself() {
    // The light is the camera's own, so nothing that is seen is in shadow.
    let scene = "image = { size = [160, 120], samples = 1 }\ncamera.projection = 'orthographic'\nlight = { direction = [0, 0, -1], space = 'view' }";
    assert!(mean_difference(&render(scene, ""), &render(scene, "--shadows")) < 0.1);
}

#[test]
fn a_soft_shadow_follows_the_share_of_the_light_that_is_hidden() {
    let toward = DVec3::new(-0.5, -0.3, 0.8).normalize();
    let (right, up) = toward.any_orthonormal_pair();
    let lamp = toward * 10.0;
    for is_lamp in [false, true] {
        let keys = match is_lamp {
            false => format!("light = {{ direction = {}, angle = 14 }}", -toward),
            true => format!("light = {{ position = {lamp}, radius = 1 }}"),
        };
        let seen = seen(&Sandbox::new(), &scene(&keys));
        let mut errors = Vec::new();
        for (x, y, point) in floor_points(23) {
            let ray = |at: DVec2| {
                let aside = right * at.x + up * at.y;
                if is_lamp { lamp + aside - point } else { toward + aside * 7.0_f64.to_radians().tan() }
            };
            let truth = disc(64).filter(|&at| world().trace(point, ray(at)).is_none()).count() as f64 / 64.0;
            if truth < 1.0 || seen(x, y) < 0.99 {
                errors.push((seen(x, y) - truth).abs());
            }
        }
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        assert!(errors.len() > 40 && mean < 0.05, "{keys}: {mean}");
    }
}

#[test]
fn the_skys_shadow_follows_the_share_of_the_sky_that_is_hidden() {
    let sandbox = Sandbox::new();
    save_panorama(&sandbox, "white.hdr", 16, |_, _| 1.0);
    // A black ring sends nothing back.
    let keys = "light = false\nenvironment = { source = 'white.hdr', skybox = false }\nmaterial.color = 'black'";
    let scene = scene(keys).replace("ambient = 0", "ambient = 1");
    let open = sandbox.render_floats(&scene, "--set image.color_space=linear");
    // A lower quality blurs the shadow where the ring touches the floor.
    let shadowed = sandbox.render_floats(&scene, "--set image.color_space=linear --set shadows.quality=high");
    let seen = |x, y| f64::from(shadowed[(x, y)][1] / open[(x, y)][1]);
    let mut darkest: f64 = 1.0;
    for (x, y, point) in floor_points(61) {
        let is_open = |at: &DVec2| world().trace(point, at.extend((1.0 - at.length_squared()).sqrt())).is_none();
        let truth = disc(400).filter(is_open).count() as f64 / 400.0;
        darkest = darkest.min(truth);
        assert!((seen(x, y) - truth).abs() < 0.09, "at {x}, {y}: {} is not {truth}", seen(x, y));
    }
    assert!(darkest < 0.6);
}

#[test]
fn the_skys_light_bounces_with_the_colour_of_what_it_hits() {
    let scene = "style = 'pbr'\nimage.size = [80, 60]\n[plane]\nfit = true\nstyle = 'pbr'\n[shadows]";
    let floor: Vec<_> = render(scene, "--color grey").pixels().map(|pixel| pixel[0].saturating_sub(pixel[1])).collect();
    let mask = render(scene, "--pass mask");
    let is_floor = |x, y| mask[(x, y)] == mask[(40, 58)] && mask[(x, y - 1)] == mask[(40, 58)];
    let picture = render(scene, "");
    let tinted =
        picture.enumerate_pixels().filter(|&(x, y, pixel)| y > 0 && is_floor(x, y) && pixel[0] > pixel[1] + 12).count();
    assert!(tinted > 100 && floor.iter().all(|&tint| tint < 8), "{tinted}");
}

const BOTH_KINDS: &str =
    "--studio --size 160x120 --environment builtin:studio --set light.angle=5 --set torus.rotation=[40,0,0]";

#[test]
fn shadows_are_the_same_at_any_scale_in_any_tile_and_on_every_run() {
    let usual = render("", BOTH_KINDS);
    assert_eq!(usual, render("", BOTH_KINDS));
    for change in
        ["--tile-size 38", "--set torus.scale=1e-4", "--set torus.scale=1e4", "--set torus.position=[1e5,0,0]"]
    {
        let changed = render("", &format!("{BOTH_KINDS} {change}"));
        assert!(mean_difference(&usual, &changed) < 0.15 && worst_difference(&usual, &changed) < 70, "{change}");
    }
}

#[test]
fn a_shadow_holds_still_while_its_caster_turns_in_place() {
    let sandbox = Sandbox::new();
    sandbox.run("--studio --size 120x90 --frames 7 --set animation.spin=[0,0,360] -o out").exits(0);
    let frames: Vec<RgbaImage> = (0..3).map(|frame| sandbox.image(&format!("out/torus-000{frame}.png"))).collect();
    assert!(frames[1..].iter().all(|frame| mean_difference(frame, &frames[0]) < 0.25));
}

#[test]
fn cut_outs_and_displaced_vertices_cast_their_true_shape() {
    let sandbox = Sandbox::new();
    sandbox.save("half.png", RgbaImage::from_fn(64, 1, |x, _| [0, 0, 0, if x < 32 { 0 } else { 255 }].into()));
    sandbox.write("halve.vert", "void main() { tr_emit(vec3(a_position.x * 0.5 + 0.25, a_position.yz), a_normal); }");
    let scene = |roof: &str| {
        format!(
            "torus = false\nimage.size = [96, 72]\ncamera.eye = [0, -6, 2.5]\nlight.direction = [0.2, 0, -1]\n[shadows]\n\
             [[plane]]\nsize = 20\n[[plane]]\nsize = 2\n{roof}"
        )
    };
    let expected = sandbox.render(&scene("position = [0.5, 0, 3]\nscale = [0.5, 1, 1]"), "");
    assert!(mean_difference(&expected, &sandbox.render(&scene("position = [0, 0, 3]"), "")) > 1.0);
    for keys in [
        "material.texture = { source = 'half.png', cutout = 0.5, wrap = 'clamp' }",
        "material.vertex_shader = 'halve.vert'",
    ] {
        let shaped = sandbox.render(&scene(&format!("position = [0, 0, 3]\n{keys}")), "");
        assert!(mean_difference(&expected, &shaped) < 0.2, "{keys}");
    }
}

#[test]
fn a_catcher_is_only_a_shadow_that_fades_out_before_its_edge() {
    let from_afar =
        "--studio --size 120x120 --background transparent --set camera.margin=0.4 --set camera.elevation=89";
    let picture = render("", from_afar);
    let shadow: Vec<_> = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0 && pixel[0] == 0).collect();
    assert!(shadow.iter().any(|(.., pixel)| pixel[3] > 80));
    // The floor is 3.5 times as wide as the ring, which fills a fifth of the picture.
    let radius = |x: u32, y: u32| DVec2::new(f64::from(x) - 59.5, f64::from(y) - 59.5).length();
    assert!(shadow.iter().all(|&(x, y, pixel)| radius(x, y) < 36.0 || pixel[3] <= 2));
    assert_eq!(
        render("", "--studio --size 40x30 --pass mask"),
        render("", "--studio --size 40x30 --pass mask --set plane=false --set camera.margin=0.11")
    );
    let around = |angle: f64| picture[((60.0 + 55.0 * angle.cos()) as u32, (60.0 + 55.0 * angle.sin()) as u32)].0;
    assert!((0..16).all(|step| around(TAU * f64::from(step) / 16.0) == [0; 4]));
}
