//! Texturing, against texels that are worked out here.

use glam::DVec3;
use image::{DynamicImage, Rgba, RgbaImage, imageops};

use crate::render::oracle::World;
use crate::support::*;

fn with_noise(width: u32, height: u32) -> (Sandbox, RgbaImage) {
    let (sandbox, texels) = (Sandbox::new(), noise(width, height, 5));
    sandbox.save("t.png", texels.clone());
    (sandbox, texels)
}

#[test]
fn every_kind_of_file_shows_its_texels_and_is_known_by_content() {
    let (sandbox, texels) = with_noise(13, 7);
    let colour = DynamicImage::from(DynamicImage::from(texels).into_rgb8());
    let grey = DynamicImage::from(colour.to_luma8());
    for (name, image) in [
        ("a.png", colour.clone()),
        ("b.png", grey.clone()),
        ("c.png", colour.to_rgba16().into()),
        ("d.png", grey.to_luma_alpha16().into()),
        ("a.webp", colour.clone()),
        ("a.bmp", colour.clone()),
        ("a.tga", colour.clone()),
    ] {
        sandbox.save(name, image.clone());
        let disguise = if name == "a.tga" { "A.TGA" } else { "disguised.jpg" };
        sandbox.write(disguise, sandbox.read(name));
        let picture = sandbox.render(&card([13, 7], &format!("source = '{disguise}'")), "");
        assert_eq!(picture, image.to_rgba8(), "{name}");
    }
    // Mantissas over 256, times 2 to the power of 129 - 128.
    sandbox.write("hdr", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\xff\x20\x00\x81");
    for (space, green) in [("display", 64), ("linear", 137)] {
        assert_eq!(
            sandbox.render(&card([1, 1], "source = 'hdr'"), &format!("--set image.color_space={space}"))[(0, 0)].0,
            [255, green, 0, 255]
        );
    }
}

#[test]
fn jpegs_of_every_kind_come_out_upright() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/textures", "f");
    let colour = image::open(repository("scenes/assets/card.png")).unwrap().into_rgba8();
    let luma =
        |p: &Rgba<u8>| ((299 * u32::from(p[0]) + 587 * u32::from(p[1]) + 114 * u32::from(p[2]) + 500) / 1000) as u8;
    let grey =
        RgbaImage::from_fn(45, 31, |x, y| [0, 1, 2, 3].map(|c| if c < 3 { luma(&colour[(x, y)]) } else { 255 }).into());
    for (name, expected) in
        [("cmyk.jpg", &colour), ("rotated.jpg", &colour), ("grey.jpg", &grey), ("interlaced.png", &colour)]
    {
        assert!(
            mean_difference(&sandbox.render(&card([45, 31], &format!("source = 'f/{name}'")), ""), expected) < 1.0,
            "{name}"
        );
    }
}

#[test]
fn a_sixteen_bit_normal_map_keeps_its_precision_and_is_never_decoded() {
    let sandbox = Sandbox::new();
    sandbox.save("n.png", image::ImageBuffer::from_pixel(1, 1, image::Rgb([32_868_u16, 32_768, 65_535])));
    for space in ["display", "linear"] {
        let arguments = format!("--pass normal --set plane.material.normal_map=n.png --set image.color_space={space}");
        assert!((sandbox.render_floats(&card([2, 2], ""), &arguments)[(0, 0)][0] - 201.0 / 65535.0).abs() < 1e-5);
    }
}

#[test]
fn each_format_keeps_just_its_own_bits() {
    let sandbox = Sandbox::new();
    sandbox.save("t.png", plain(2, 2, [200, 100, 30, 153]));
    // Laid over white by its alpha, which is 0.6.
    for (format, [r, g, b]) in [
        ("rgba8", [222, 162, 120]),
        ("rgb8", [200, 100, 30]),
        ("luminance", [116; 3]),
        ("luminance-alpha", [172; 3]),
        ("alpha", [102; 3]),
        ("rgb565", [197, 101, 33]),
        ("rgba4444", [224, 163, 122]),
        ("rgba5551", [197, 99, 33]),
    ] {
        let picture = sandbox.render(
            &card([2, 2], &format!("source = 't.png', format = '{format}'")),
            "--set plane.material.color=white",
        );
        assert_near(picture[(0, 0)].0, [r, g, b, 255], u8::from(format.starts_with("rgb5") || format == "rgba5551"));
    }
}

#[test]
fn flip_turns_it_over_and_cutout_shows_what_is_behind() {
    let (sandbox, texels) = with_noise(5, 4);
    assert_eq!(sandbox.render(&card([5, 4], "source = 't.png', flip = true"), ""), imageops::flip_vertical(&texels));
    sandbox.save("c.png", RgbaImage::from_fn(2, 1, |x, _| [255, 255, 255, 127 + x as u8].into()));
    let scene = card([2, 1], "source = 'c.png', cutout = 0.5, mag_filter = 'nearest'");
    assert_eq!(sandbox.render(&scene, "").into_raw(), [BACKGROUND, [128, 128, 128, 255]].concat());
    assert_eq!(sandbox.render(&scene, "--pass mask")[(0, 0)].0, [0, 0, 0, 255]);
}

#[test]
fn s_and_t_each_wrap_in_their_own_way() {
    let (sandbox, texels) = with_noise(3, 3);
    let modes = [
        ("repeat", [0, 1, 2, 0, 1, 2, 0, 1, 2]),
        ("clamp", [0, 0, 0, 0, 1, 2, 2, 2, 2]),
        ("mirror", [2, 1, 0, 0, 1, 2, 2, 1, 0]),
    ];
    for ((s, columns), (t, rows)) in (0..3).map(|index| (modes[index], modes[(index + 1) % 3])) {
        let picture = sandbox
            .render(&card([9, 9], &format!("source = 't.png', repeat = 3, offset = -1, wrap = ['{s}', '{t}']")), "");
        assert_eq!(picture, RgbaImage::from_fn(9, 9, |x, y| texels[(columns[x as usize], rows[y as usize])]));
    }
}

#[test]
fn magnification_is_nearest_or_linear_and_linear_colour_filters_light() {
    let sandbox = Sandbox::new();
    sandbox.save("t.png", image::GrayImage::from_raw(2, 1, vec![0, 255]).unwrap());
    for (filter, space, row) in [
        ("nearest", "display", [0, 0, 255, 255]),
        ("linear", "display", [0, 64, 191, 255]),
        ("linear", "linear", [0, 137, 225, 255]),
    ] {
        let scene = card([4, 2], &format!("source = 't.png', wrap = 'clamp', mag_filter = '{filter}'"));
        let picture = sandbox.render(&scene, &format!("--set image.color_space={space}"));
        assert_near([0, 1, 2, 3].map(|x| picture[(x, 0)][0]), row, 1);
    }
}

#[test]
fn each_minification_filter_picks_its_levels_and_texels() {
    let sandbox = Sandbox::new();
    // Red rises with the level; green alternates between columns, so a linear look-up gives values in between.
    for level in 0..3 {
        sandbox.save(
            &format!("{level}.png"),
            RgbaImage::from_fn(64 >> level, 64 >> level, |x, _| [100 * level, 255 * (x % 2) as u8, 0, 255].into()),
        );
    }
    // 64 texels on 25 pixels is level 1.36.
    for (filter, red, blends) in [
        ("nearest", 0..=0, false),
        ("linear", 0..=0, true),
        ("nearest-mipmap-nearest", 100..=100, false),
        ("linear-mipmap-nearest", 100..=100, true),
        ("nearest-mipmap-linear", 122..=146, false),
        ("linear-mipmap-linear", 122..=146, true),
    ] {
        let picture = sandbox.render(
            &card([25, 25], &format!("source = '0.png', mipmaps = ['1.png', '2.png'], min_filter = '{filter}'")),
            "",
        );
        let greens: std::collections::BTreeSet<u8> = picture.pixels().map(|pixel| pixel[1]).collect();
        assert!(
            red.contains(&picture[(9, 9)][0]) && (greens.len() > 4) == blends,
            "{filter}: {:?} {greens:?}",
            picture[(9, 9)]
        );
    }
    let short_chain = sandbox.render(&card([2, 2], "source = '0.png', mipmaps = ['0.png', '1.png']"), "");
    assert_eq!(short_chain[(0, 0)][0], 100);
    sandbox.refuses(card([2, 2], "source = '0.png', mipmaps = ['2.png']"), &["2.png", "16x16", "32x32"]);
}

#[test]
fn the_box_filter_weighs_odd_sizes_by_area_and_the_driver_averages_too() {
    let sandbox = Sandbox::new();
    sandbox.save("odd.png", image::GrayImage::from_fn(5, 5, |x, _| [[250, 0, 100, 0, 50][x as usize]].into()));
    let picture =
        sandbox.render(&card([2, 2], "source = 'odd.png', mipmaps = 'box', min_filter = 'nearest-mipmap-nearest'"), "");
    assert_eq!([picture[(0, 0)][0], picture[(1, 0)][0]], [120, 40]);
    sandbox.save("even.png", image::GrayImage::from_fn(8, 8, |x, _| [if x == 0 { 240 } else { 0 }].into()));
    assert_eq!(sandbox.render(&card([1, 1], "source = 'even.png', mipmaps = 'driver'"), "")[(0, 0)][0], 30);
}

#[test]
fn smaller_levels_keep_the_mean_and_leave_out_hidden_colour() {
    let sandbox = Sandbox::new();
    let smallest = |file: &str| sandbox.render(&card([1, 1], &format!("source = '{file}'")), "")[(0, 0)].0;
    let grain = image::DynamicImage::from(noise(256, 256, 4)).into_rgb8();
    let mean = |channel: usize| grain.pixels().map(|pixel| f64::from(pixel[channel])).sum::<f64>() / 65536.0;
    sandbox.save("grain.png", grain.clone());
    let drawn = smallest("grain.png");
    assert!((0..3).all(|channel| (f64::from(drawn[channel]) - mean(channel)).abs() < 0.8), "{drawn:?}");

    let hiding = |hidden: [u8; 4]| {
        let texel = |x, _| if x == 0 { hidden.into() } else { [0, 200, 0, 255].into() };
        sandbox.save("half.png", image::RgbaImage::from_fn(2, 2, texel));
        smallest("half.png")
    };
    assert_eq!(hiding([255, 0, 255, 0]), hiding([0, 200, 0, 0]));
}

#[test]
fn anisotropy_keeps_detail_across_a_squeezed_direction() {
    let sandbox = Sandbox::new();
    sandbox.save("bars.png", image::GrayImage::from_fn(64, 64, |x, _| [if x / 4 % 2 == 0 { 0 } else { 255 }].into()));
    let contrast = |anisotropy: u32| {
        let picture = sandbox.render(&card([64, 8], &format!("source = 'bars.png', anisotropy = {anisotropy}")), "");
        picture[(22, 4)][0].abs_diff(picture[(18, 4)][0])
    };
    assert!(contrast(1) < 10 && contrast(16) > 150);
}

#[test]
fn patches_land_from_the_bottom_left_and_must_fit() {
    let (sandbox, mut expected) = with_noise(9, 7);
    sandbox.save("p.png", noise(3, 2, 6));
    imageops::replace(&mut expected, &noise(3, 2, 6), 6, 4);
    assert_eq!(
        sandbox.render(&card([9, 7], "source = 't.png', patches = [{ source = 'p.png', at = [6, 1] }]"), ""),
        expected
    );
    sandbox.refuses(
        card([9, 7], "source = 't.png', patches = [{ source = 'p.png', at = [7, 1] }]"),
        &["p.png", "outside"],
    );
}

#[test]
fn a_scene_is_drawn_into_a_texture_or_a_patch() {
    let (sandbox, mut patched) = with_noise(60, 50);
    sandbox.write(
        "in/inner.toml",
        "style = 'texture'\nimage.size = [40, 30]\ntorus.rotation = [30, 0, 0]\n[plane]\nsize = 4",
    );
    sandbox.run("in/inner.toml").exits(0);
    let inner = sandbox.image("inner.png");
    for arguments in ["", "--tile-size 16", "--set image.color_space=linear"] {
        assert!(
            mean_difference(&sandbox.render(&card([40, 30], "source = 'in/inner.toml'"), arguments), &inner) < 0.3,
            "{arguments}"
        );
    }
    imageops::replace(&mut patched, &inner, 3, 15);
    let picture =
        sandbox.render(&card([60, 50], "source = 't.png', patches = [{ source = 'in/inner.toml', at = [3, 5] }]"), "");
    assert!(mean_difference(&picture, &patched) < 0.1);
    sandbox.refuses("material.texture = 'bad.toml'", &["cycle"]);
    (0..9).for_each(|depth| {
        sandbox.write(
            &format!("{depth}.toml"),
            format!(
                "image.size = [8, 8]\nmaterial.texture = '{}'",
                if depth < 8 { format!("{}.toml", depth + 1) } else { "t.png".into() }
            ),
        )
    });
    sandbox.run("0.toml").exits(0);
    sandbox.refuses("material.texture = '0.toml'", &["limit of 8"]);
}

/// Writes six faces whose texels hold their own world direction.
fn direction_faces(sandbox: &Sandbox) -> &'static str {
    // Looking out from inside, with world +Z up on the four sides: forward, right and up.
    let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
    for (name, [forward, right, up]) in ["px", "nx", "py", "ny", "pz", "nz"].iter().zip([
        [x, -y, z],
        [-x, y, z],
        [z, x, -y],
        [-z, x, y],
        [y, x, z],
        [-y, -x, z],
    ]) {
        let at = |texel: u32| (f64::from(texel) + 0.5) / 16.0 - 1.0;
        sandbox.save(
            &format!("{name}.png"),
            RgbaImage::from_fn(32, 32, |i, j| as_colour(forward + at(i) * right - at(j) * up)),
        );
    }
    "faces = ['px.png', 'nx.png', 'py.png', 'ny.png', 'pz.png', 'nz.png']"
}

fn as_colour(direction: DVec3) -> Rgba<u8> {
    (direction.normalize() * 127.5 + 128.0).extend(255.0).to_array().map(|c| c as u8).into()
}

#[test]
fn the_sky_and_reflections_read_the_right_direction_from_faces_or_a_panorama() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "pano.png",
        RgbaImage::from_fn(256, 128, |x, y| {
            let (turn, down) = (
                (f64::from(x) - 127.5) / 128.0 * std::f64::consts::PI,
                (f64::from(y) + 0.5) / 128.0 * std::f64::consts::PI,
            );
            as_colour(DVec3::new(turn.sin() * down.sin(), turn.cos() * down.sin(), down.cos()))
        }),
    );
    let world = World::default();
    let mirror = world.picture(|hit| (hit.position - world.eye).normalize().reflect(hit.normal) * 0.5 + 0.5);
    for source in [direction_faces(&sandbox), "source = 'pano.png'"] {
        let scene = format!("{}[material]\nreflectivity = 1\n[environment]\n{source}", world.toml());
        // Toward the silhouette a pixel spans a wide angle, and the mip levels rightly blur it.
        let faces_eye =
            |x, y| world.at_pixel(x, y).is_none_or(|hit| hit.normal.dot((world.eye - hit.position).normalize()) > 0.7);
        for (x, y, pixel) in sandbox
            .render(&scene, "--set environment.skybox=false")
            .enumerate_pixels()
            .filter(|&(x, y, _)| faces_eye(x, y))
        {
            assert_near(pixel.0, mirror[(x, y)].0, 6);
        }
        let sky = sandbox.render(&scene, "--set torus=false");
        sky.enumerate_pixels().for_each(|(x, y, pixel)| {
            assert_near(pixel.0, as_colour(world.ray(f64::from(x) + 0.5, f64::from(y) + 0.5)).0, 2)
        });
    }
    let scene = format!("[environment]\n{}", direction_faces(&sandbox));
    sandbox.save("ny.png", noise(32, 16, 1));
    sandbox.refuses(&scene, &["ny.png", "square"]);
    sandbox.save("ny.png", noise(16, 16, 1));
    sandbox.refuses(&scene, &["ny.png", "equal"]);
}

#[test]
fn a_colour_texture_a_normal_map_and_a_cube_map_work_together() {
    let sandbox = Sandbox::new();
    sandbox.save("c.png", plain(1, 1, [200, 100, 0, 255]));
    // Tilted 45 degrees toward +X, so the eye's ray is mirrored along +X.
    sandbox.save("n.png", plain(1, 1, [218, 128, 218, 255]));
    let scene = format!("{}[environment]\n{}", card([2, 2], "source = 'c.png'"), direction_faces(&sandbox));
    let picture = sandbox.render(&scene, "--set plane.material.normal_map=n.png --set plane.material.reflectivity=0.5");
    assert_near(picture[(0, 0)].0, [227, 114, 64, 255], 1);
}

#[test]
fn texture_folders_are_searched_and_a_missing_file_lists_them() {
    let sandbox = Sandbox::new().with(("TORUS_RENDER_TEXTURE_DIR", "from-variable"));
    sandbox.save("from-variable/a.png", noise(2, 2, 1));
    sandbox.save("from-flag/b.png", noise(2, 2, 2));
    assert_eq!(sandbox.render(&card([2, 2], "source = 'a.png'"), ""), noise(2, 2, 1));
    assert_eq!(sandbox.render(&card([2, 2], "source = 'b.png'"), "--texture-dir from-flag"), noise(2, 2, 2));
    sandbox.run("--texture c.png --texture-dir from-flag").exits(2).says(&["from-flag/c.png", "from-variable/c.png"]);
}

#[test]
#[cfg(unix)]
fn an_unusable_file_is_refused_before_anything_large_is_allocated() {
    let sandbox = Sandbox::new();
    let tga = |side: u16| {
        [&[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0][..], &side.to_le_bytes(), &side.to_le_bytes(), &[24, 0, 1, 2, 3]]
            .concat()
    };
    for (bytes, cause) in [(tga(16384), "cannot hold"), (tga(16385), "16384"), (tga(0), "t.tga")] {
        sandbox.write("t.tga", bytes);
        sandbox.run("--texture t.tga").exits(2).says(&["t.tga", cause]);
    }
    for extension in ["png", "jpg", "webp", "bmp", "tga", "hdr"] {
        let whole = std::fs::read(repository(&format!("scenes/assets/card.{extension}"))).unwrap();
        sandbox.write(&format!("cut.{extension}"), &whole[..whole.len() * 3 / 4]);
        sandbox.refuses(format!("material.texture = 'cut.{extension}'"), &[&format!("cut.{extension}")]);
    }
    sandbox.write("words.png", "not a picture");
    sandbox.refuses("material.normal_map = 'words.png'", &["words.png", "not a PNG"]);
    sandbox.refuses("material.texture = '/dev/zero'", &["not a regular file"]);
}
