//! `compare` on all that a file holds besides one picture of bytes: frames, floats and ranges.

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, IntegerBounds, WritableImage};

use crate::support::*;

#[test]
fn every_frame_of_an_animation_counts_and_so_does_its_timing() {
    for (kind, options) in [("apng", ""), ("gif", ""), ("apng", "--pass depth --set camera.near=1 --set camera.far=30")]
    {
        let sandbox = Sandbox::on_all_cores();
        let make = |name: &str, change: &str| {
            let fixed = "--frames 4 --size 48x36 --set camera.eye=[5,-6,5]";
            sandbox.run(&format!("{fixed} {options} {change} -o {name}.{kind}")).exits(0);
            sandbox.run(&format!("compare a.{kind} {name}.{kind}"))
        };
        make("a", "").exits(0);
        make("b", "--set animation.spin=[360,0,0]").exits(1).says(&["worst in frame"]);
        make("b", "--frames 5").exits(1).says(&["different frames: expected 4, got 5"]);
        make("b", "--set animation.fps=10").exits(1).says(&["different timing"]);
        let whole = sandbox.read(&format!("a.{kind}"));
        sandbox.write("cut", &whole[..whole.len() * 3 / 4]);
        sandbox.run(&format!("compare a.{kind} cut")).exits(2).says(&["cut"]);
    }
}

#[test]
fn an_animation_that_stores_only_what_changes_is_the_same_as_a_whole_one() {
    let sandbox = Sandbox::on_all_cores();
    let (red, blue, clear) = ([255, 0, 0, 255], [0, 0, 255, 255], [0; 4]);
    let write = |name: &str, second: &dyn Fn(&mut png::Writer<std::fs::File>)| {
        let mut encoder = png::Encoder::new(std::fs::File::create(sandbox.path(name)).unwrap(), 3, 1);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_animated(2, 0).unwrap();
        let mut writer = encoder.write_header().unwrap();
        writer.write_image_data([red; 3].as_flattened()).unwrap();
        second(&mut writer);
        writer.finish().unwrap();
    };
    write("whole.png", &|writer| writer.write_image_data([red, red, blue].as_flattened()).unwrap());
    for (blend, code) in [(png::BlendOp::Over, 0), (png::BlendOp::Source, 1)] {
        write("patch.png", &|writer| {
            writer.set_frame_dimension(2, 1).unwrap();
            writer.set_frame_position(1, 0).unwrap();
            writer.set_blend_op(blend).unwrap();
            writer.write_image_data([clear, blue].as_flattened()).unwrap();
        });
        sandbox.run("compare whole.png patch.png --metric exact").exits(code);
    }
}

fn write_exr(sandbox: &Sandbox, name: &str, channels: &[(&str, f32)]) {
    let list = channels.iter().map(|&(name, value)| AnyChannel::new(name, FlatSamples::F32(vec![value; 256])));
    let image = exr::prelude::Image::from_channels((16, 16), AnyChannels::sort(list.collect()));
    image.write().to_file(sandbox.path(name)).unwrap();
}

#[test]
fn exr_values_are_held_to_the_stated_tolerance_at_any_magnitude() {
    let sandbox = Sandbox::on_all_cores();
    for (channel, old, new, code) in [
        ("R", 0.5, 0.502, 0),
        ("R", 0.5, 0.52, 1),
        ("R", 200.0, 200.02, 0),
        ("R", 200.0, 202.0, 1),
        ("G", -1.0, -2.0, 1),
        ("B", 0.0, f32::NAN, 1),
        ("B", f32::NAN, f32::NAN, 0),
        ("A", 1.0, 0.99, 1),
        ("Z", 1000.0, 1000.005, 0),
        ("Z", 1000.0, 1000.1, 1),
    ] {
        write_exr(&sandbox, "a.exr", &[(channel, old)]);
        write_exr(&sandbox, "b.exr", &[(channel, new)]);
        assert_eq!(sandbox.run("compare a.exr b.exr --diff d.png").code, code, "{channel}: {old} and {new}");
        sandbox.run("compare a.exr b.exr --metric exact").exits(i32::from(old.to_bits() != new.to_bits()));
    }
    write_exr(&sandbox, "a.exr", &[("R", 2.0)]);
    write_exr(&sandbox, "b.exr", &[("R", 3.0)]);
    sandbox.run("compare a.exr b.exr --metric flip").exits(1);
    write_exr(&sandbox, "b.exr", &[("R", 2.0), ("mask", 1.0)]);
    sandbox.run("compare a.exr b.exr").exits(1).says(&["different channels", "mask"]);
}

/// Stores the `data` window of a plane that is clear, but for an opaque 4x3 patch with its corner at `patch`.
fn write_windowed_exr(sandbox: &Sandbox, name: &str, display: IntegerBounds, data: IntegerBounds, patch: [i32; 2]) {
    let mut samples = Vec::new();
    for y in data.position.y()..data.end().y() {
        for x in data.position.x()..data.end().x() {
            samples.push(f32::from((0..4).contains(&(x - patch[0])) && (0..3).contains(&(y - patch[1]))));
        }
    }
    let list = ["R", "A", "Z"].map(|name| AnyChannel::new(name, FlatSamples::F32(samples.clone())));
    let mut image = exr::prelude::Image::from_channels(data.size, AnyChannels::sort(list.into_iter().collect()));
    image.attributes.display_window = display;
    image.layer_data.attributes.layer_position = data.position;
    image.write().to_file(sandbox.path(name)).unwrap();
}

#[test]
fn an_exr_is_compared_as_its_display_window_shows_it() {
    let sandbox = Sandbox::on_all_cores();
    let window = |x: i32, y: i32, width: usize, height: usize| IntegerBounds::new((x, y), (width, height));
    let frame = window(-2, 1, 30, 20);
    write_windowed_exr(&sandbox, "a.exr", frame, window(5, 6, 4, 3), [5, 6]);
    let compare = |display, data, patch| {
        write_windowed_exr(&sandbox, "b.exr", display, data, patch);
        sandbox.run("compare a.exr b.exr --metric exact -q")
    };
    assert_eq!(compare(frame, frame, [5, 6]).exits(0).stderr, "");
    assert_eq!(compare(frame, window(3, 2, 9, 11), [5, 6]).exits(0).stderr, "");
    compare(frame, window(-9, -9, 50, 40), [5, 6]).exits(0).says(&["outside its display window"]);
    compare(frame, window(20, 15, 4, 3), [20, 15]).exits(1).says(&["score 24", "region 19x12 at 7, 5"]);
    compare(frame, window(90, -70, 4, 3), [90, -70]).exits(1).says(&["score 12"]);
    compare(window(-2, 1, 31, 20), window(5, 6, 4, 3), [5, 6]).exits(1).says(&["different size"]);
    compare(window(0, 1, 30, 20), window(7, 6, 4, 3), [7, 6]).exits(1).says(&["different display window"]);
    for side in [16_000, 100_000] {
        compare(window(0, 0, side, side), window(5, 6, 4, 3), [5, 6]).exits(2).says(&["b.exr", "past the limit"]);
    }
}

#[test]
fn an_exr_texture_has_its_stored_pixels_where_its_display_window_shows_them() {
    let sandbox = Sandbox::on_all_cores();
    let data = IntegerBounds::new((5, 6), (8, 8));
    write_windowed_exr(&sandbox, "a.exr", data, data, [6, 7]);
    write_windowed_exr(&sandbox, "b.exr", IntegerBounds::new((0, 0), (30, 20)), data, [6, 7]);
    let [a, b] = [("a", [8, 8]), ("b", [30, 20])]
        .map(|(name, size)| sandbox.render(&card(size, &format!("source = '{name}.exr'")), ""));
    assert!(a == image::imageops::crop_imm(&b, 5, 6, 8, 8).to_image() && a[(0, 0)] != a[(2, 2)]);
}

#[test]
#[cfg(unix)]
fn the_exr_of_each_pass_holds_on_another_rasteriser_but_not_after_a_change() {
    let sandbox = Sandbox::on_all_cores();
    let passes = "--size 160x120 --set camera.eye=[5,-6,5] --sweep image.pass=color,depth,normal,position,uv";
    sandbox.run(&format!("{passes} -o a/{{pass}}.exr")).exits(0);
    sandbox.shell(&format!("GALLIUM_DRIVER=softpipe torus-render {passes} -o b/{{pass}}.exr")).exits(0);
    sandbox.run("compare a b").exits(0).says(&["5 same"]);
    sandbox.run(&format!("{passes} --set torus.minor_radius=0.52 -o b/{{pass}}.exr")).exits(0);
    sandbox.run("compare a b").exits(1).says(&["5 different", "torus.minor_radius"]);
}

#[test]
fn the_same_pixels_in_another_range_are_different() {
    for pass in ["depth", "position"] {
        let sandbox = Sandbox::on_all_cores();
        sandbox.run(&format!("--size 48x36 --pass {pass} -o a.png")).exits(0);
        sandbox.run(&format!("--size 48x36 --pass {pass} --set torus.scale=8 -o b.png")).exits(0);
        assert_eq!(sandbox.image("a.png"), sandbox.image("b.png"));
        sandbox.run("compare a.png b.png --threshold 1").exits(1).says(&[&format!("different {pass} range")]);
    }
}

#[test]
fn folders_compare_every_kind_and_name_what_they_leave_out() {
    let sandbox = Sandbox::on_all_cores();
    for kind in ["png", "exr", "apng", "gif"] {
        sandbox.run(&format!("--size 24x18 -o a/x.{kind}")).exits(0);
        sandbox.run(&format!("--size 24x18 --color blue -o b/x.{kind}")).exits(0);
    }
    sandbox.write("a/sub/x.tiff", "?");
    sandbox.write("b/.x.png", "?");
    sandbox.run("compare a b -q --diff diffs").exits(1).says(&["a/sub/x.tiff is left out", "b/.x.png is left out"]);
    assert_eq!(sandbox.files("diffs"), ["x.apng.diff.png", "x.diff.png", "x.exr.diff.png", "x.gif.diff.png"]);
}
