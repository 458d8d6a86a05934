//! Anti-aliasing, transparency and tiles.

use std::collections::BTreeSet;

use crate::support::*;

#[test]
fn every_driver_takes_1_4_or_16_samples_and_they_agree() {
    let scene = "image = { size = [120, 90], background = 'black' }\nmaterial = { shading = 'unlit', color = 'white' }\n[[torus]]\n[[torus]]\nscale = 0.4";
    for samples in [1, 4, 16] {
        let arguments = format!("--samples {samples}");
        let pictures = [Sandbox::new(), Sandbox::new().with(SOFTPIPE)].map(|sandbox| sandbox.render(scene, &arguments));
        for picture in &pictures {
            assert_eq!(
                picture.pixels().map(|pixel| (u32::from(pixel[0]) * samples + 127) / 255).collect::<BTreeSet<_>>().len()
                    as u32,
                samples + 1
            );
        }
        assert!(mean_difference(&pictures[0], &pictures[1]) < 0.1);
    }
    assert!(Sandbox::new().with(SOFTPIPE).run("info").exits(0).text().contains("softpipe"));
}

#[test]
fn sampling_only_the_silhouette_covers_what_multisampling_everything_does() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut took_the_shortcut = 0;
    for _ in 0..12 {
        let sandbox = Sandbox::new();
        let torus = format!(
            "image = {{ size = [640, 480], background = 'transparent' }}\ncamera.eye = [5, -6, 5]\n[[torus]]\nminor_radius = {}\n\
             major_segments = {}\nminor_segments = {}\nrotation = [{}, {}, 0]\nscale = [{}, 1, 1]\nposition = [{}, 0, 0]\n",
            0.3 + random.f64(),
            random.u32(40..200),
            random.u32(40..90),
            random.u32(..360),
            random.u32(..360),
            [1.0, -0.8][random.usize(..2)],
            2.0 * random.f64(),
        );
        // A second object, behind the camera, rules the shortcut out.
        let everywhere = sandbox.render(&format!("{torus}[[torus]]\nposition = [50, -60, 50]"), "");
        let log = sandbox.pipe("- -o edges.png --timings", &torus).exits(0).stderr;
        took_the_shortcut += usize::from(log.contains("edges "));
        let edges = sandbox.image("edges.png");
        let pairs = || edges.pixels().zip(everywhere.pixels());
        // Rounding may move a vertex by 1/256 of a pixel, and with it the odd sample.
        assert!(pairs().filter(|(a, b)| a[3].abs_diff(b[3]) > 1).count() < 60, "{torus}");
        assert!(pairs().filter(|(a, b)| a[3] == 255 && a[0].abs_diff(b[0]) > 12).count() < 30, "{torus}");
    }
    assert!(took_the_shortcut >= 10);
}

#[test]
fn a_transparent_background_leaves_no_dark_fringe() {
    for arguments in
        ["--size 400x300", "--size 40x30", "--size 80x60 --samples 16", "--size 80x60 --set image.color_space=linear"]
    {
        let picture =
            render("material = { shading = 'unlit', color = '#ffcc00' }\nimage.background = 'transparent'", arguments);
        assert!(picture.pixels().filter(|pixel| (1..255).contains(&pixel[3])).count() > 30);
        picture.pixels().for_each(|&p| assert_near(p.0, if p[3] == 0 { [0; 4] } else { [255, 204, 0, p[3]] }, 1));
    }
}

#[test]
fn the_tile_size_changes_no_pixel_of_a_small_picture_and_only_rounds_a_large_one() {
    let sandbox = Sandbox::new();
    sandbox.write("coord.frag", "void main() { frag_color = vec4(fract(gl_FragCoord.xy / 7.3), 0.0, 1.0); }");
    sandbox.write("noise.frag", "void mainImage(out vec4 c, in vec2 p) { c = vec4(fract(1e4 * sin(p)), 0.0, 1.0); }");
    sandbox.copy("scenes/wireframe.toml", "wireframe.toml");
    // The torus fills enough of these for its tile to be split.
    let (large, large_for_16) = ("--size 2200x1650", "--size 1100x820");
    for (arguments, large) in [
        ("--style bump", large),
        ("--style phong --plane --samples 1", large),
        ("--style texture --plane --ssao --axes --samples 16", large_for_16),
        ("--style reflect --set environment.skybox=true --samples 16", large_for_16),
        ("--set material.fragment_shader=coord.frag --background transparent", large),
        ("--set material.opacity=0.5 --samples 16", large_for_16),
        ("wireframe.toml", large),
        ("noise.frag --samples 16", large_for_16),
    ] {
        for (size, metric) in [("--size 150x110", "exact"), (large, "strict")] {
            sandbox.run(&format!("{arguments} {size} -o default.png")).exits(0);
            sandbox.run(&format!("{arguments} {size} --tile-size 37 -o small.png")).exits(0);
            let outcome = sandbox.run(&format!("compare default.png small.png --metric {metric}"));
            assert_eq!(outcome.code, 0, "{arguments} {size}: {}", outcome.stderr);
        }
    }
}

#[test]
fn a_verdict_never_depends_on_the_tile_size() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "style = 'bump'\nimage.size = [2200, 1650]");
    sandbox.run("check a.toml --update").exits(0);
    sandbox.run("check a.toml --metric exact --tile-size 64").exits(0);
}

#[test]
fn a_tile_size_above_the_default_changes_no_pixel() {
    let [default, large] = ["", "--tile-size 4096"]
        .map(|tiles| render("style = 'bump'", &format!("--plane --size 2600x900 --set camera.fov=10 {tiles}")));
    assert!(default == large);
}

#[test]
fn the_widest_picture_renders_with_sixteen_samples() {
    let picture = render("", "--size 16384x12 --samples 16");
    assert_eq!(picture.dimensions(), (16384, 12));
    assert!(extent(&picture)[0].abs_diff(8192) < 16);
}
