//! Frames, APNG and GIF.

use std::io::Cursor;

use image::AnimationDecoder;

use crate::support::*;

#[test]
fn frame_i_of_n_has_turned_i_over_n_of_the_way() {
    let sandbox = Sandbox::on_all_cores();
    let scene = "style = 'texture'\nimage.size = [80, 60]\ncamera.eye = [5, -6, 5]\n";
    for (animation, same) in
        [("--frames 8", "torus.rotation=[0,90,0]"), ("--frames 8 --set animation.orbit=360", "camera.eye=[6,5,5]")]
    {
        sandbox.pipe(&format!("- {animation} -o out"), scene).exits(0);
        assert!(
            mean_difference(&sandbox.image("out/torus-0002.png"), &sandbox.render(scene, &format!("--set {same}")))
                < 0.05,
            "{animation}"
        );
    }
}

#[test]
fn automatic_framing_holds_still_and_crops_no_frame() {
    for animation in ["spin = [0, 360, 0]", "spin = [360, 720, 0]", "orbit = 360"] {
        let sandbox = Sandbox::on_all_cores();
        let scene = format!(
            "image.size = [120, 60]\n[[torus]]\nscale = [1.5, 0.6, 1]\n[[torus]]\nposition = [0, 3, 0]\nscale = 0.3\n[animation]\nframes = 12\n{animation}"
        );
        sandbox.pipe("- -o out", &scene).exits(0);
        for name in sandbox.files("out") {
            let [left, top, right, bottom] = extent(&sandbox.image(&format!("out/{name}")));
            assert!(left > 0 && top > 0 && right < 119 && bottom < 59 && right > left + 15, "{animation}: {name}");
        }
    }
    let floor_corner = |frame: u32| {
        extent(&render("plane.size = 20", &format!("--size 120x60 --frames 4 --set animation.frame={frame}")))
    };
    assert_eq!(floor_corner(0), floor_corner(1));
}

#[test]
fn apng_and_gif_hold_every_frame_loop_and_keep_the_rate() {
    let sandbox = Sandbox::on_all_cores();
    for output in ["frames", "a.apng", "a.gif"] {
        sandbox.run(&format!("--size 60x40 --frames 3 --set animation.fps=25 -o {output}")).exits(0);
    }
    let apng = image::codecs::png::PngDecoder::new(Cursor::new(sandbox.read("a.apng"))).unwrap().apng().unwrap();
    let frames = apng.into_frames().collect_frames().unwrap();
    let control =
        png::Decoder::new(Cursor::new(sandbox.read("a.apng"))).read_info().unwrap().info().animation_control.unwrap();
    assert_eq!((frames.len(), control.num_plays), (3, 0));

    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut gif = options.read_info(Cursor::new(sandbox.read("a.gif"))).unwrap();
    for (index, frame) in frames.iter().enumerate() {
        let still = sandbox.image(&format!("frames/torus-000{index}.png"));
        assert_eq!((frame.buffer(), std::time::Duration::from(frame.delay()).as_millis()), (&still, 40));
        let indexed = gif.read_next_frame().unwrap().unwrap();
        assert!(
            indexed.delay == 4
                && mean_difference(&image::RgbaImage::from_raw(60, 40, indexed.buffer.to_vec()).unwrap(), &still) < 1.5
        );
    }
    assert!(gif.repeat() == gif::Repeat::Infinite && gif.read_next_frame().unwrap().is_none());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_in_the_middle_of_an_animation_is_an_output_error() {
    let sandbox = Sandbox::on_all_cores();
    for name in ["full.apng", "full.gif"] {
        let script = format!("ln -s /dev/full {name} && torus-render --size 200x150 --frames 9999 -o {name}");
        sandbox.shell(&script).exits(3).says(&[name, "no space"]);
    }
}
