//! Files that claim too much are refused in less memory than their length or their claim.
#![cfg(target_os = "linux")]

use std::io::{Cursor, Write};

use image::ImageFormat;
use serde_json::json;

use crate::model::gltf_builder::Gltf;
use crate::support::*;
use crate::texture::ktx::{ktx1, ktx2};

/// Twice the cap. The files are sparse, and take no room on the disk.
const LARGE: u64 = 2_000_000_000;
const TOO_WIDE: u32 = 16_385;
const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1\n";

/// Runs with 1 GB of memory to write to. The threads are few, since each has a stack.
fn capped(sandbox: &Sandbox, arguments: &str) -> Outcome {
    sandbox.shell(&format!("ulimit -d 1000000; LP_NUM_THREADS=1 torus-render {arguments}"))
}

fn write_padded(sandbox: &Sandbox, name: &str, start: impl AsRef<[u8]>, length: u64) {
    let mut file = std::fs::File::create(sandbox.path(name)).unwrap();
    file.write_all(start.as_ref()).unwrap();
    file.set_len(length).unwrap();
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn encoded(width: u32, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    image::RgbImage::new(width, 1).write_to(&mut Cursor::new(&mut bytes), format).unwrap();
    bytes
}

fn gif(width: u16, height: u16) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[0; 6]).unwrap();
    encoder.write_frame(&gif::Frame::from_indexed_pixels(1, 1, [0], None)).unwrap();
    encoder.into_inner().unwrap()
}

fn exr(width: usize) -> Vec<u8> {
    use exr::prelude::*;
    let mut bytes = Vec::new();
    let channels = SpecificChannels::rgb(|_| (0.0_f32, 0.0_f32, 0.0_f32));
    Image::from_channels((width, 1), channels).write().to_buffered(Cursor::new(&mut bytes)).unwrap();
    bytes
}

/// A WebP of the extended format around the pixels of a 1×1 picture.
fn extended_webp(flags: u8, width: u32, last_chunk: &[u8]) -> Vec<u8> {
    let canvas = [&[flags, 0, 0, 0][..], &(width - 1).to_le_bytes()[..3], &[0; 3]].concat();
    let body = [b"WEBPVP8X", &words(&[10])[..], &canvas, &encoded(1, ImageFormat::WebP)[12..], last_chunk].concat();
    [b"RIFF", &words(&[body.len() as u32])[..], &body].concat()
}

fn wide_pictures() -> Vec<(&'static str, Vec<u8>)> {
    let hdr = |signature: &str| format!("#?{signature}\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X {TOO_WIDE}\n").into_bytes();
    vec![
        ("a.png", encoded(TOO_WIDE, ImageFormat::Png)),
        ("a.jpg", encoded(TOO_WIDE, ImageFormat::Jpeg)),
        ("a.tga", encoded(TOO_WIDE, ImageFormat::Tga)),
        ("a.bmp", encoded(TOO_WIDE, ImageFormat::Bmp)),
        ("a.webp", extended_webp(0, TOO_WIDE, &[])),
        ("a.hdr", hdr("RADIANCE")),
        ("b.hdr", hdr("RGBE")),
        ("a.exr", exr(TOO_WIDE as usize)),
    ]
}

fn glb(json: &serde_json::Value, length: u64) -> Vec<u8> {
    let text = json.to_string().into_bytes();
    let rest = length as u32 - 28 - text.len() as u32;
    [b"glTF", &words(&[2, length as u32, text.len() as u32])[..], b"JSON", &text, &words(&[rest]), b"BIN\0"].concat()
}

#[test]
fn a_large_picture_is_refused_by_its_header() {
    let sandbox = Sandbox::on_all_cores();
    for (name, start) in wide_pictures().into_iter().chain([("a.gif", gif(TOO_WIDE as u16, 1))]) {
        write_padded(&sandbox, name, start, LARGE);
        capped(&sandbox, &format!("compare {name} {name}")).exits(2).says(&[name, "16385x1, past the limit"]);
    }
    write_padded(&sandbox, "other.png", "other", LARGE);
    capped(&sandbox, "compare other.png other.png").exits(2).says(&["other.png", "it is not a PNG"]);
}

#[test]
fn a_large_texture_is_refused_by_its_header() {
    let sandbox = Sandbox::on_all_cores();
    let dds = [b"DDS ", &words(&[124, 0, 1, TOO_WIDE])[..], &[0; 60], &words(&[4]), b"DXT1", &[0; 40]].concat();
    let containers = [
        ("a.ktx", ktx1([0, 0, 0x83f0], [TOO_WIDE, 1], 1, "", &[])),
        ("a.ktx2", ktx2(37, [TOO_WIDE, 1], false, &[])),
        ("basis.ktx2", ktx2(0, [TOO_WIDE, 1], false, &[])),
        ("a.dds", dds),
    ];
    for (name, start) in wide_pictures().into_iter().chain(containers) {
        write_padded(&sandbox, name, start, LARGE);
        sandbox.write("a.toml", card([4, 4], &format!("source = '{name}'")));
        capped(&sandbox, "a.toml -o out.png").exits(2).says(&[name, "16385x1, past the limit"]);
    }
    write_padded(&sandbox, "floats.ktx2", ktx2(109, [16_384, 16_384], false, &[]), LARGE);
    capped(&sandbox, "normal-map floats.ktx2 -o out.png").exits(2).says(&["floats.ktx2", "limit of 1024 MiB"]);
}

#[test]
fn a_large_model_is_refused_by_its_header() {
    let sandbox = Sandbox::on_all_cores();
    let stl = |triangles: u32| [&[b'x'; 80][..], &words(&[triangles])].concat();
    let ply = |vertices: u64, faces: u64| {
        format!(
            "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\nproperty float x\nproperty float y\n\
             property float z\nelement face {faces}\nproperty list uchar int vertex_indices\nend_header\n"
        )
    };
    let mut many = Gltf::square(1.0).json;
    for accessor in many["accessors"].as_array_mut().unwrap() {
        accessor["count"] = json!(60_000_003);
    }
    let mut packed = Gltf::square(1.0).json;
    packed["bufferViews"][0]["extensions"] = json!({ "EXT_meshopt_compression":
        { "buffer": 0, "byteLength": 8, "byteStride": 16, "count": 100_000_000, "mode": "ATTRIBUTES" } });
    packed["buffers"] = json!([{ "byteLength": LARGE }]);
    for (name, start, cause) in [
        ("a.stl", stl(20_000_001), "20000001 triangles are past the limit"),
        ("b.stl", stl(u32::MAX), "cut off"),
        ("faces.ply", ply(3, 20_000_001).into(), "20000001 triangles are past the limit"),
        ("points.ply", ply(10_000_001, 0).into(), "20000002 triangles are past the limit"),
        ("short.ply", ply(LARGE + 1, 1).into(), "cut off"),
        ("many.glb", glb(&many, LARGE), "triangles are past the limit"),
        ("packed.glb", glb(&packed, LARGE), "limit of 1024 MiB"),
        ("short.glb", glb(&Gltf::square(1.0).json, LARGE + 4), "cut off"),
    ] {
        write_padded(&sandbox, name, start, LARGE);
        capped(&sandbox, &format!("{name} -o out.png")).exits(2).says(&[name, cause]);
    }
    packed["buffers"][0]["uri"] = json!("a.stl");
    sandbox.write("packed.gltf", packed.to_string());
    capped(&sandbox, "packed.gltf -o out.png").exits(2).says(&["packed.gltf", "limit of 1024 MiB"]);
}

#[test]
fn a_models_large_image_is_refused_by_its_header_once_it_is_drawn() {
    let mut gltf = Gltf::square(1.0);
    let texture = gltf.texture([0; 4]);
    gltf.json["images"][0] = json!({ "uri": "wide.png" });
    let sandbox = gltf.with_material(json!({ "pbrMetallicRoughness": { "baseColorTexture": texture } })).saved();
    write_padded(&sandbox, "wide.png", encoded(TOO_WIDE, ImageFormat::Png), 1 << 30);
    capped(&sandbox, "a.gltf -o out.png").exits(2).says(&["wide.png", "16385x1"]);
    capped(&sandbox, "a.gltf --size 8x8 --set material.texture=builtin:tiles -o out.png").exits(0);

    sandbox.write("a.obj", format!("mtllib a.mtl\n{TRIANGLE}"));
    sandbox.write("a.mtl", "newmtl a\nmap_Kd wide.png\n");
    capped(&sandbox, "a.obj --size 8x8 -o out.png").exits(0).says(&["warning", "wide.png", "16385x1"]);
}

#[test]
fn large_scenes_and_shaders_are_not_read_whole() {
    let sandbox = Sandbox::on_all_cores();
    write_padded(&sandbox, "large.frag", "//", LARGE);
    write_padded(&sandbox, "large.toml", "#", LARGE);
    sandbox.write("includes.frag", "#include \"large.frag\"\nvoid main() {}");
    for arguments in ["large.frag", "large.toml", "includes.frag", "--shader-dir ."] {
        capped(&sandbox, &format!("{arguments} -o out.png")).exits(2).says(&["large.", "limit of 1 MiB"]);
    }
    sandbox.run("--size 8x6 -o scene.png").exits(0);
    write_padded(&sandbox, "scene.png", sandbox.read("scene.png"), LARGE);
    assert!(capped(&sandbox, "scene scene.png").exits(0).text().contains("size = [8, 6]"));
}

#[test]
fn what_is_within_the_limits_but_not_the_memory_is_an_error_that_names_the_file() {
    let sandbox = Sandbox::on_all_cores();
    write_padded(&sandbox, "a.obj", TRIANGLE, LARGE);
    capped(&sandbox, "a.obj -o out.png").exits(2).says(&["a.obj", "out of memory"]);
    sandbox.write("a.gif", gif(16_384, 16_384));
    capped(&sandbox, "compare a.gif a.gif").exits(2).says(&["a.gif", "out of memory"]);
    write_padded(&sandbox, "a.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 16384 +X 16384\n", 3_000_000);
    capped(&sandbox, "compare a.hdr a.hdr").exits(2).says(&["a.hdr", "out of memory"]);
}

#[test]
fn the_length_that_a_part_of_a_small_file_claims_is_not_allocated() {
    let sandbox = Sandbox::on_all_cores();
    const HAS_EXIF: u8 = 8;
    sandbox.write("a.webp", extended_webp(HAS_EXIF, 1, &[b"EXIF", &words(&[LARGE as u32])[..]].concat()));
    capped(&sandbox, "compare a.webp a.webp").exits(0);

    /// Where the first level's length without supercompression is.
    const INFLATED_LENGTH: usize = 96;
    let mut basis = ktx2(0, [4, 4], true, &[0; 16]);
    basis[INFLATED_LENGTH..][..8].copy_from_slice(&LARGE.to_le_bytes());
    sandbox.write("a.ktx2", basis);
    capped(&sandbox, "normal-map a.ktx2 -o out.png").exits(2).says(&["a.ktx2", "limit of 1024 MiB"]);
}

#[test]
fn a_large_file_within_the_limits_is_read_whole() {
    let sandbox = Sandbox::on_all_cores();
    let mut picture = plain(2200, 2200, [10, 20, 30, 255]);
    sandbox.save("a.png", picture.clone());
    sandbox.save("a.bmp", picture.clone());
    picture[(2199, 0)].0 = [255; 4];
    sandbox.save("b.bmp", picture);
    assert!(sandbox.read("a.bmp").len() > 17 << 20);
    sandbox.run("compare a.png a.bmp --metric exact").exits(0);
    sandbox.run("compare a.png b.bmp --metric exact").exits(1);
}
