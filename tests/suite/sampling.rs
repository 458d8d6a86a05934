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
fn small_tiles_give_the_untiled_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("coord.frag", "void main() { frag_color = vec4(gl_FragCoord.xy / u_resolution, 0.0, 1.0); }");
    for arguments in [
        "--style bump --size 401x299",
        "--style texture --plane --ssao --axes --samples 16 --size 150x110",
        "--style reflect --set environment.skybox=true --plane --ssao --set ssao.downsample=2 --size 150x110",
        "--set material.fragment_shader=coord.frag --background transparent --size 150x110",
        "--pass depth --plane --size 150x110",
    ] {
        sandbox.run(&format!("{arguments} -o whole.png")).exits(0);
        sandbox.run(&format!("{arguments} --tile-size 38 -o tiled.png")).exits(0);
        sandbox.run("compare whole.png tiled.png --threshold 0.05").exits(0);
        assert!(mean_difference(&sandbox.image("whole.png"), &sandbox.image("tiled.png")) < 0.1, "{arguments}");
    }
}

#[test]
fn the_widest_picture_renders_with_sixteen_samples() {
    let picture = render("", "--size 16384x12 --samples 16");
    assert_eq!(picture.dimensions(), (16384, 12));
    assert!(extent(&picture)[0].abs_diff(8192) < 16);
}
