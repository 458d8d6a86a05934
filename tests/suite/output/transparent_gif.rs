//! How a GIF's one bit of alpha stands for the picture's eight.

use image::RgbaImage;

use crate::support::*;

fn gif_frames(sandbox: &Sandbox, name: &str) -> Vec<RgbaImage> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(std::io::Cursor::new(sandbox.read(name))).unwrap();
    let mut frames = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        frames.push(RgbaImage::from_raw(frame.width.into(), frame.height.into(), frame.buffer.to_vec()).unwrap());
    }
    frames
}

/// Two frames of this scene on a transparent background: as a GIF, and as PNGs.
fn animate(scene: &str) -> (Vec<RgbaImage>, [RgbaImage; 2]) {
    let sandbox = Sandbox::new();
    for output in ["a.gif", "frames"] {
        sandbox.pipe(&format!("- --background transparent --frames 2 --size 160x120 -o {output}"), scene).exits(0);
    }
    (gif_frames(&sandbox, "a.gif"), [0, 1].map(|frame| sandbox.image(&format!("frames/torus-000{frame}.png"))))
}

fn mean_alpha(picture: &RgbaImage, left: u32, top: u32) -> f64 {
    (0..64).map(|at| f64::from(picture[(left + at % 8, top + at / 8)][3])).sum::<f64>() / 64.0
}

#[test]
fn a_soft_shadow_keeps_its_density_and_holds_still() {
    let (gif, png) = animate("extends = 'builtin:studio'\nanimation.spin = [0, 0, 0]\nanimation.orbit = 20");
    let mut shaded_blocks = 0;
    for top in (0..120).step_by(8) {
        for left in (0..160).step_by(8) {
            let (shown, meant) = (mean_alpha(&gif[0], left, top), mean_alpha(&png[0], left, top));
            assert!((shown - meant).abs() < 20.0, "{shown} for {meant} at {left}, {top}");
            shaded_blocks += usize::from((30.0..200.0).contains(&meant));
        }
    }
    assert!(shaded_blocks > 10);
    let is_black = |pixel: &image::Rgba<u8>| pixel.0[..3].iter().all(|&channel| channel < 8);
    for (x, y, pixel) in png[0].enumerate_pixels() {
        let is_steady_shadow = is_black(pixel) && (8..120).contains(&pixel[3]) && *pixel == png[1][(x, y)];
        if is_steady_shadow {
            assert!(gif[0][(x, y)][3] == gif[1][(x, y)][3] && is_black(&gif[1][(x, y)]), "it flickers at {x}, {y}");
        }
    }
}

#[test]
fn an_outline_is_cut_at_half_and_not_frayed() {
    let (gif, png) = animate("");
    assert!(png[0].pixels().filter(|pixel| (1..255).contains(&pixel[3])).count() > 100);
    for (shown, meant) in gif[0].pixels().zip(png[0].pixels()) {
        assert_eq!(shown[3] == 255, meant[3] >= 128);
    }
}
