//! Physically based shading and the float pipeline, against the documented equation worked out on the CPU.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use crate::render::oracle::World;
use crate::support::*;

/// The specular lobe without F, and the weight of F's white part.
fn lobe(normal: DVec3, view: DVec3, light: DVec3, roughness: f64) -> (f64, f64) {
    let alpha2 = roughness.powi(4);
    let half = (view + light).normalize();
    let (nv, nl) = (normal.dot(view), normal.dot(light));
    let d = alpha2 / (PI * (normal.dot(half).powi(2) * (alpha2 - 1.0) + 1.0).powi(2));
    let root = |cosine: f64| (alpha2 + (1.0 - alpha2) * cosine * cosine).sqrt();
    (d * 0.5 / (nl * root(nv) + nv * root(nl)), (1.0 - view.dot(half)).powi(5))
}

/// Directions spread evenly over the sphere, each with its solid angle.
fn sphere() -> impl Iterator<Item = (DVec3, f64)> {
    const COUNT: u32 = 6000;
    (0..COUNT).map(|index| {
        let z = 1.0 - 2.0 * (f64::from(index) + 0.5) / f64::from(COUNT);
        let (sin, cos) = (f64::from(index) * 2.399_963).sin_cos();
        ((DVec3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt()).with_z(z), 2.0 * TAU / f64::from(COUNT))
    })
}

/// f · N·L for a grey material, as a function of L.
fn reflectance(normal: DVec3, view: DVec3, base: f64, metallic: f64, roughness: f64) -> impl Fn(DVec3) -> f64 {
    let (mut a, mut b) = (0.0, 0.0);
    for (light, solid_angle) in sphere().filter(|(light, _)| light.dot(normal) > 0.0) {
        let (lobe, white) = lobe(normal, view, light, roughness);
        a += lobe * (1.0 - white) * light.dot(normal) * solid_angle;
        b += lobe * white * light.dot(normal) * solid_angle;
    }
    move |light| {
        let gain = |f0: f64| 1.0 + f0 * (1.0 / (a + b) - 1.0);
        let (lobe, white) = lobe(normal, view, light, roughness);
        let specular = |f0: f64| lobe * (f0 + (1.0 - f0) * white) * gain(f0);
        let dielectric = specular(0.04) + (1.0 - (0.04 * a + b) * gain(0.04)) * base / PI;
        let f = dielectric + metallic * (specular(base) - dielectric);
        if light.dot(normal) > 0.0 { f * light.dot(normal) } else { 0.0 }
    }
}

/// A Radiance panorama of grey texels, given their column and row.
pub fn save_panorama(sandbox: &Sandbox, name: &str, width: u32, radiance: impl Fn(u32, u32) -> f32) {
    sandbox.save(name, image::Rgb32FImage::from_fn(width, width / 2, |x, y| [radiance(x, y); 3].into()));
}

/// Holds the torus against `expected`, which gets f · N·L, at pixels that face the eye.
fn assert_radiance(sandbox: &Sandbox, keys: &str, tolerance: f64, expected: impl Fn(&dyn Fn(DVec3) -> f64) -> f64) {
    let world = World::default();
    for (metallic, roughness) in [(0.0, 0.5), (1.0, 0.6), (0.5, 1.0)] {
        let material =
            format!("material = {{ color = [0.7, 0.7, 0.7], metallic = {metallic}, roughness = {roughness} }}");
        let picture = sandbox.render_floats(&format!("style = 'pbr'\n{material}\n{keys}\n{}", world.toml()), "");
        let (mut error, mut total) = (0.0, 0.0);
        for (x, y, pixel) in picture.enumerate_pixels().step_by(37) {
            let Some(hit) = world.at_pixel(x, y) else { continue };
            let view = (world.eye - hit.position).normalize();
            if hit.normal.dot(view) > 0.3 {
                let truth = expected(&reflectance(hit.normal, view, to_light(0.7), metallic, roughness));
                error += (f64::from(pixel[0]) - truth).abs();
                total += truth;
            }
        }
        assert!(total > 5.0 && error < tolerance * total, "metallic {metallic}: off by {}", error / total);
    }
}

#[test]
fn a_light_is_reflected_by_the_documented_equation() {
    let toward = DVec3::new(0.2, -0.7, 0.7).normalize();
    let keys = format!("light = {{ direction = {}, intensity = 3 }}", -toward);
    assert_radiance(&Sandbox::new(), &keys, 0.01, |f| PI * 3.0 * f(toward));
}

#[test]
fn the_environment_is_reflected_by_it_too_turned_and_scaled() {
    let sandbox = Sandbox::new();
    // Bright toward +Y, where a panorama's middle looks; a quarter turn brings that to -X.
    save_panorama(&sandbox, "half.hdr", 256, |x, _| if (64..192).contains(&x) { 2.0 } else { 0.25 });
    let keys = "environment = { source = 'half.hdr', rotation = 90, intensity = 1.5, skybox = false }";
    assert_radiance(&sandbox, keys, 0.06, |f| {
        sphere().map(|(light, solid_angle)| f(light) * solid_angle * 1.5 * if light.x < 0.0 { 2.0 } else { 0.25 }).sum()
    });
}

#[test]
fn a_sun_of_200_000_neither_overflows_nor_is_lost() {
    let sandbox = Sandbox::new();
    save_panorama(&sandbox, "sun.hdr", 2048, |x, y| if (x, y) == (1900, 256) { 200_000.0 } else { 0.0 });
    let (turn, down) = (TAU * (1900.5 / 2048.0 - 0.5), PI * 256.5 / 1024.0);
    let toward = DVec3::new(turn.sin() * down.sin(), turn.cos() * down.sin(), down.cos());
    let irradiance = 200_000.0 * down.sin() * (TAU / 2048.0) * (PI / 1024.0);
    let keys = "environment = { source = 'sun.hdr', skybox = false }";
    assert_radiance(&sandbox, keys, 0.03, |f| irradiance * f(toward));

    let mirror =
        format!("style = 'pbr'\nimage.size = [320, 240]\n{keys}\nmaterial = {{ metallic = 1, roughness = 0 }}");
    let floats = sandbox.render_floats(&mirror, "");
    assert!(floats.iter().all(|value| value.is_finite()) && floats.iter().any(|&value| value > 20.0));
}

#[test]
fn a_white_object_vanishes_in_a_white_furnace() {
    let sandbox = Sandbox::new();
    save_panorama(&sandbox, "white.hdr", 16, |_, _| 1.0);
    let scene = "style = 'pbr'\nimage.size = [64, 48]\nenvironment = 'white.hdr'\nmaterial.color = 'white'";
    let on_a_floor = "--shadows --plane --set plane.style=pbr --set plane.material.color=white";
    for (metallic, roughness) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.1), (1.0, 1.0), (0.5, 0.5)] {
        let keys = format!("--set material.metallic={metallic} --set material.roughness={roughness}");
        let worst = sandbox.render_floats(scene, &keys).iter().map(|value| (value - 1.0).abs()).fold(0.0, f32::max);
        assert!(worst < 0.005, "{keys}: {worst}");

        // Rays leave noise in single pixels, above all in the crevice under the ring. They must not lose light.
        let traced = sandbox.render_floats(scene, &format!("{keys} {on_a_floor}"));
        let errors: Vec<f32> = traced.pixels().map(|pixel| pixel[1] - 1.0).collect();
        let bias = errors.iter().sum::<f32>() / errors.len() as f32;
        let outliers = errors.iter().filter(|error| error.abs() > 0.1).count();
        assert!(bias.abs() < 0.01 && outliers < errors.len() / 30, "{keys}: {bias}, {outliers}");
    }
}

/// The middle pixel of a square that only glows.
fn glow(keys: &str, arguments: &str) -> [u8; 4] {
    let scene = format!(
        "torus = false\nlight = false\nenvironment = false\nimage.size = [9, 9]\n[plane]\nstyle = 'pbr'\n[plane.material]\n{keys}"
    );
    render(&scene, arguments)[(4, 4)].0
}

#[test]
fn exposure_and_each_tone_map_give_their_known_values() {
    let grey = |strength: f64, arguments: &str| {
        glow(&format!("emissive = 'white'\nemissive_strength = {strength}"), arguments)
    };
    for (strength, arguments, expected) in [
        (0.25, "--set image.tone_map=none", 137),
        (0.25, "--set image.tone_map=none --set image.exposure=1", 188),
        // 0.5 less the 0.04 that plastic reflects; and 1 - 0.24^2 / (3.96 - 0.52).
        (0.5, "", 181),
        (4.0, "", 253),
        (0.18, "--set image.tone_map=aces", 127),
        (1e6, "--set image.tone_map=none --set image.exposure=-21", 184),
    ] {
        assert_near(grey(strength, arguments), [expected, expected, expected, 255], 1);
    }
    assert_eq!(render("style = 'pbr'\nimage = { size = [16, 12], exposure = 3 }", "")[(0, 0)].0, BACKGROUND);
}

#[test]
fn a_very_bright_edge_stays_anti_aliased_and_an_exr_keeps_its_radiance() {
    let scene = "image = { size = [64, 48], background = 'black', tone_map = 'neutral' }\n\
                 material = { shading = 'unlit', color = 'black', emissive = 'white', emissive_strength = 500 }";
    assert!(render(scene, "").pixels().filter(|pixel| (60..240).contains(&pixel[0])).count() > 100);
    let linear = Sandbox::new().render_floats(scene, "--set image.color_space=linear");
    assert_eq!(linear.iter().copied().fold(0.0, f32::max), 500.0);
}

#[test]
fn each_map_multiplies_its_key_and_data_maps_are_not_decoded() {
    let sandbox = Sandbox::new();
    sandbox.save("map.png", plain(2, 2, [128, 51, 204, 255]));
    let draw =
        |keys: &str| sandbox.render_floats(&format!("style = 'pbr'\nimage.size = [32, 24]\n[material]\n{keys}"), "");
    let assert_same = |a: &str, b: &str| {
        let (a, b) = (draw(a), draw(b));
        assert!(a.iter().zip(b.iter()).all(|(a, b)| (a - b).abs() < 0.01 * (a + 0.3)));
    };
    assert_same("metallic = 1\nroughness = 1\nmetallic_roughness_map = 'map.png'", "metallic = 0.8\nroughness = 0.2");
    assert_same("emissive = 'white'\nemissive_map = 'map.png'", "emissive = '#8033cc'");
    assert_same("occlusion_map = 'map.png'", "[environment]\nintensity = 0.502");
    sandbox.run("--size 8x6 --set material.emissive_map=map.png").exits(0).says(&["warning", "`emissive`"]);
}

#[test]
fn the_studio_gives_way_to_the_scene_and_to_other_flags() {
    let sandbox = Sandbox::new();
    let printed = |scene: &str, flags: &str| sandbox.pipe(&format!("scene - {flags}"), scene).exits(0).text();
    assert_eq!(printed("", "--studio"), printed("extends = 'builtin:studio'", ""));
    for (scene, flags, present, absent) in [
        ("", "", "builtin:studio", "[light]"),
        ("image.background = 'red'", "", "#ff0000", "#f1f1f3"),
        ("shadows = false", "", "catcher = true", "[shadows]"),
        ("[light]", "", "[light]", "[environment]"),
        ("", "--plane", "catcher = false", "catcher = true"),
        ("", "--style gouraud", "gouraud", "pbr"),
        ("", "--style bump --environment a.hdr", "a.hdr", "skybox = true"),
    ] {
        let text = printed(scene, &format!("--studio {flags}"));
        assert!(text.contains(present) && !text.contains(absent), "{scene} {flags}:\n{text}");
        assert_eq!(printed(&text, ""), text);
    }
}

#[test]
fn a_centred_camera_leaves_the_margin_that_was_asked_for_on_opposite_sides() {
    for projection in ["perspective", "orthographic"] {
        let scene = format!(
            "image.size = [200, 200]\ncamera = {{ fit = 'centered', margin = 0.1, fov = 60, projection = '{projection}' }}\n\
             [[torus]]\n[[torus]]\nposition = [4, -3, 2]\nscale = 0.5"
        );
        let [left, top, right, bottom] = extent(&render(&scene, ""));
        assert!(left.abs_diff(199 - right) <= 1 && top.abs_diff(199 - bottom) <= 1, "{projection}");
        assert!(left.min(top).abs_diff(20) <= 1, "{projection}: {left} and {top}");
    }
}

#[test]
fn a_users_shader_can_call_the_new_lighting() {
    let sandbox = Sandbox::new();
    let code = "frag_color.rgb = tr_pbr(tr_base_color(), tr_normal(), 1.0, 0.2) + tr_emission() * tr_light_seen(0);";
    sandbox.write("own.frag", format!("#include \"lighting.glsl\"\nvoid main() {{ {code} }}"));
    let options = "--studio --size 96x72 --set light.intensity=0.5 --environment builtin:studio";
    sandbox.run(&format!("{options} --set material.metallic=1 --set material.roughness=0.2 -o a.png")).exits(0);
    let log = sandbox
        .run(&format!("{options} --set material.roughness=0.2 --set material.fragment_shader=own.frag -o b.png"));
    assert!(!log.exits(0).stderr.contains("warning"));
    assert!(mean_difference(&sandbox.image("a.png"), &sandbox.image("b.png")) < 0.5);
}

#[test]
fn a_new_key_at_its_default_is_no_change_against_an_older_golden() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/version-1", "old");
    let changes = |keys: &str| {
        sandbox.run(&format!("old/scene.toml {keys} -o new.png")).exits(0);
        let changes = sandbox.run("compare old/scene.png new.png --json").json().remove(0)["changes"].take();
        let changes: Vec<String> = serde_json::from_value(changes).unwrap();
        changes.into_iter().filter(|change| !change.starts_with("driver")).collect::<Vec<_>>()
    };
    assert_eq!(changes("--set image.tone_map=none --set material.opacity=1"), [""; 0]);
    assert_eq!(changes("--set image.exposure=1"), ["image.exposure: (none) -> 1"]);
}
