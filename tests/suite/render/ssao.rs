//! Ambient occlusion: against rays, and the faults that it is known for.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::render::oracle::{SIZE, World};
use crate::support::*;

/// The share of 64 cosine-weighted rays that get further than `radius`, for a torus on the floor z = 0.
fn ray_traced(world: &World, x: u32, y: u32, radius: f64) -> f64 {
    let ray = world.ray(f64::from(x) + 0.5, f64::from(y) + 0.5);
    let on_floor = (world.eye - ray * world.eye.z / ray.z, DVec3::Z);
    let (point, normal) = world.trace(world.eye, ray).map_or(on_floor, |hit| (hit.position, hit.normal));
    let (right, up) = normal.any_orthonormal_pair();
    let is_open = |index: &u32| {
        let (share, (sin, cos)) = ((f64::from(*index) + 0.5) / 64.0, (TAU * 0.618_034 * f64::from(*index)).sin_cos());
        let direction = (right * cos + up * sin) * share.sqrt() + normal * (1.0 - share).sqrt();
        let hit = world.trace(point + 1e-3 * normal, direction);
        point.z + radius * direction.z > 0.0 && hit.is_none_or(|hit| hit.position.distance(point) > radius)
    };
    (0..64).filter(is_open).count() as f64 / 64.0
}

#[test]
fn occlusion_follows_ray_traced_occlusion() {
    let world = World { eye: DVec3::new(-6.0, -4.0, 6.0), position: DVec3::new(0.0, 0.0, 0.5), ..World::default() };
    let points: Vec<(u32, u32)> =
        (0..SIZE[1]).step_by(2).flat_map(|y| (0..SIZE[0]).step_by(2).map(move |x| (x, y))).collect();
    let truth: Vec<f64> = points.iter().map(|&(x, y)| ray_traced(&world, x, y, 0.8)).collect();
    for keys in ["", "kernel = 'sphere'", "downsample = 2"] {
        let picture = render(&format!("{}[plane]\nsize = 40\n[ssao]\nradius = 0.8\n{keys}", world.toml()), "--pass ao");
        let found: Vec<f64> = points.iter().map(|&at| f64::from(picture[at][0]) / 255.0).collect();
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            found.iter().zip(&truth).map(|(&a, &b)| of(a, b)).sum::<f64>() / truth.len() as f64
        };
        let (a0, b0) = (mean(&|a, _| a), mean(&|_, b| b));
        let correlation = mean(&|a, b| (a - a0) * (b - b0))
            / (mean(&|a, _| (a - a0).powi(2)) * mean(&|_, b| (b - b0).powi(2))).sqrt();
        let error = mean(&|a, b| (a - b).abs());
        assert!(correlation > 0.9 && error < 0.035, "{keys}: correlation {correlation:.3}, mean error {error:.3}");
    }
}

#[test]
fn a_flat_plane_stays_white_at_any_angle_and_to_the_borders() {
    for camera in
        ["eye = [0, -20, 0.3]", "eye = [1, -2, 3]", "eye = [9, -20, 1]\nprojection = 'orthographic'\nheight = 3"]
    {
        for keys in ["", "kernel = 'sphere'", "downsample = 3"] {
            let scene = format!("torus = false\n[plane]\nsize = 200\n[camera]\n{camera}\n[ssao]\nradius = 1\n{keys}");
            assert_eq!(render(&scene, "--pass ao --size 160x120"), plain(160, 120, [255; 4]), "{camera} {keys}");
        }
    }
}

#[test]
fn something_far_in_front_of_a_floor_casts_no_halo() {
    let scene = "torus.position = [0, 0, 4]\nplane.size = 60\ncamera = { eye = [3, -4, 16], target = [0, 0, 4] }\nssao.radius = 1";
    let mask = render(scene, "--pass mask --size 160x120");
    let darkest = |arguments| {
        let picture = render(scene, &format!("--pass ao --size 160x120 --samples 1 {arguments}"));
        picture
            .pixels()
            .zip(mask.pixels())
            .filter(|(_, object)| **object == mask[(0, 0)])
            .map(|(floor, _)| floor[0])
            .min()
            .unwrap()
    };
    assert_eq!(darkest(""), 255);
    assert!(darkest("--set ssao.range=20") < 220, "without the range check there would be one");
}

#[test]
fn the_blur_removes_the_noise_tile_and_keeps_to_its_surface() {
    let scene = "torus.position = [0, 0, 0.5]\nplane.size = 40\nssao = { radius = 1, samples = 8 }\n\
                 camera = { eye = [0, 0, 9], projection = 'orthographic', height = 8 }";
    let [noisy, smooth] =
        [0, 4].map(|blur| render(scene, &format!("--pass ao --size 160x160 --samples 1 --set ssao.blur={blur}")));
    let roughness = |picture: &image::RgbaImage| {
        let level = |x: u32, y: u32| i32::from(picture[(x, y)][0]);
        (132..142)
            .flat_map(|x| (70..90).map(move |y| (level(x, y - 1) - 2 * level(x, y) + level(x, y + 1)).abs()))
            .sum::<i32>()
    };
    assert!(roughness(&noisy) > 8 * roughness(&smooth));
    // The ring's edge is at column 130. The floor just outside is dark, and the ring just inside is not.
    assert!(
        smooth[(130, 80)][0] < 190 && smooth[(127, 80)][0] > 220,
        "{:?}",
        (125..133).map(|x| smooth[(x, 80)][0]).collect::<Vec<_>>()
    );
}

#[test]
fn scaling_the_whole_scene_changes_nothing() {
    let at = |scale: f64| render(&format!("torus.scale = {scale}"), "--plane --pass ao --size 160x120");
    let usual = at(1.0);
    assert!(usual.pixels().any(|pixel| pixel[0] < 120));
    assert!([0.001, 1000.0].iter().all(|&scale| mean_difference(&at(scale), &usual) < 0.05));
}

#[test]
fn occlusion_scales_the_ambient_term_and_nothing_else() {
    let sandbox = Sandbox::new();
    let scene = "image.size = [80, 60]\ntorus.position = [0, 0, 0.5]\nplane.size = 6";
    for arguments in [
        "--style gouraud --samples 1",
        "--style bump --rim --samples 16",
        "--style texture --background transparent",
        "--style reflect --set environment.skybox=true",
        "--style blinn-phong --set camera.projection=orthographic",
    ] {
        let pair = |more: &str| ["", "--ssao"].map(|ssao| sandbox.render(scene, &format!("{arguments} {more} {ssao}")));
        let [off, on] = pair("--set material.ambient=0 --set plane.material.ambient=0");
        assert_eq!(worst_difference(&off, &on), 0, "{arguments}");
        let [off, on] = pair("");
        assert!(
            worst_difference(&off, &on) > 15 && off.iter().zip(on.iter()).all(|(off, on)| on <= off),
            "{arguments}"
        );
    }
    let only_ambient = "material = { color = 'white', ambient = 1, diffuse = 0, specular = 0 }";
    let white = format!("{scene}\nimage.background = 'white'\n{only_ambient}\nplane.{only_ambient}");
    assert!(worst_difference(&sandbox.render(&white, "--ssao"), &sandbox.render(&white, "--pass ao")) <= 1);
}
