//! The data passes, against the exact torus.

use std::collections::BTreeSet;

use glam::DVec3;

use crate::render::oracle::{Hit, RED, World};
use crate::support::*;

fn world() -> World {
    World {
        position: DVec3::new(0.3, -0.2, 0.1),
        degrees: DVec3::new(25.0, 10.0, 40.0),
        scale: DVec3::new(1.0, 0.8, 1.2),
        ..World::default()
    }
}

/// A hit that is clear of the silhouette and the seams, where a mesh and the exact surface part ways.
fn clear_hit(world: &World, x: u32, y: u32) -> Option<Hit> {
    let is_clear = |hit: &Hit| {
        hit.normal.dot((world.eye - hit.position).normalize()) > 0.2 && (hit.uv - 0.5).abs().max_element() < 0.49
    };
    world.at_pixel(x, y).filter(is_clear)
}

#[test]
fn exr_files_hold_the_true_values() {
    let world = world();
    type Truth<'a> = &'a dyn Fn(&Hit) -> DVec3;
    let passes: [(&str, Truth<'_>); 6] = [
        ("depth", &|hit| DVec3::splat((world.eye - hit.position).dot(world.camera().z_axis))),
        ("position", &|hit| hit.position),
        ("normal", &|hit| hit.normal),
        ("uv", &|hit| hit.uv.extend(0.0)),
        ("albedo", &|_| RED.map(to_light)),
        ("mask", &|_| DVec3::ONE),
    ];
    for (pass, truth) in passes {
        let picture =
            Sandbox::new().render_floats(&world.toml(), &format!("--pass {pass} --samples 1 --background transparent"));
        let errors = picture.enumerate_pixels().filter_map(|(x, y, pixel)| {
            let [r, g, b, a] = pixel.0.map(f64::from);
            clear_hit(&world, x, y).map(|hit| truth(&hit).distance(DVec3::new(r, g, b)) + (1.0 - a))
        });
        let errors: Vec<f64> = errors.collect();
        assert!(
            errors.len() > 2500 && errors.iter().all(|&error| error < 0.008),
            "{pass}: {:?}",
            errors.iter().copied().reduce(f64::max)
        );
        assert_eq!(picture[(0, 0)].0, [0.0; 4]);
    }
}

#[test]
fn pngs_hold_the_documented_encodings() {
    let (world, sandbox) = (world(), Sandbox::new());
    let [normals, uvs] = ["normal", "uv"].map(|pass| sandbox.render(&world.toml(), &format!("--pass {pass}")));
    sandbox.pipe("- --pass depth --set camera.near=5 --set camera.far=15 -o depth.png", &world.toml()).exits(0);
    let depths = image::open(sandbox.path("depth.png")).unwrap().into_luma16();
    let bytes = |value: DVec3| (value * 255.0).round().extend(255.0).to_array().map(|c| c as u8);
    for (x, y, depth) in depths.enumerate_pixels() {
        if let Some(hit) = clear_hit(&world, x, y) {
            assert_near(normals[(x, y)].0, bytes(hit.normal * 0.5 + 0.5), 1);
            assert_near(uvs[(x, y)].0, bytes(hit.uv.extend(0.0)), 1);
            let decoded = 15.0 - 10.0 * (f64::from(depth[0]) - 1.0) / 65534.0;
            assert!((decoded - (world.eye - hit.position).dot(world.camera().z_axis)).abs() < 0.008);
        }
    }
    assert_eq!((depths[(0, 0)][0], normals[(0, 0)].0), (0, [0, 0, 0, 255]));
    assert_near(render(&card([4, 4], ""), "--pass position")[(3, 2)].0, [223, 96, 128, 255], 0);
}

#[test]
fn the_mask_gives_each_of_a_thousand_objects_its_own_value() {
    let squares: String =
        (0..1000).map(|n| format!("[[plane]]\nsize = 0.8\nposition = [{}, {}, 0]\n", n % 40, n / 40)).collect();
    let picture = render(&format!("torus = false\ncamera.elevation = 90\n{squares}"), "--pass mask --size 300x300");
    assert_eq!(
        (picture.pixels().map(|pixel| pixel.0).collect::<BTreeSet<_>>().len(), picture[(0, 0)].0),
        (1001, [0, 0, 0, 255])
    );
}

#[test]
fn a_colour_exr_holds_the_premultiplied_linear_light_of_the_png() {
    for space in ["display", "linear"] {
        let arguments = format!("--size 48x36 --plane --background #4080c080 --set image.color_space={space}");
        let (bytes, floats) = (render("", &arguments), Sandbox::new().render_floats("", &arguments));
        for (bytes, floats) in bytes.pixels().zip(floats.pixels()) {
            let [r, g, b, alpha] = bytes.0.map(|byte| f64::from(byte) / 255.0);
            let expected = [to_light(r) * alpha, to_light(g) * alpha, to_light(b) * alpha, alpha];
            let is_near = expected.iter().zip(floats.0).all(|(old, new)| (old - f64::from(new)).abs() < 0.008);
            assert!(is_near, "{space}: {floats:?} is not {expected:?}");
        }
    }
}

#[test]
fn the_alpha_of_an_occlusion_exr_is_coverage() {
    let sandbox = Sandbox::new();
    let occlusion = sandbox.render_floats("", "--size 48x36 --pass ao");
    let color = sandbox.render_floats("", "--size 48x36 --background transparent");
    assert!(occlusion.pixels().zip(color.pixels()).all(|(occlusion, color)| occlusion[3] == color[3]));
    assert_eq!(occlusion[(0, 0)].0, [1.0, 1.0, 1.0, 0.0]);
}

#[test]
fn a_depth_exr_has_a_z_channel() {
    let sandbox = Sandbox::new();
    sandbox.pipe("- --pass depth -o depth.exr", &card([4, 4], "")).exits(0);
    let image = exr::prelude::read_first_flat_layer_from_file(sandbox.path("depth.exr")).unwrap();
    let z = image.layer_data.channel_data.list.iter().find(|channel| channel.name == *"Z").unwrap();
    assert_eq!(z.sample_data.values_as_f32().collect::<Vec<_>>(), [1.0; 16]);
}
