//! Models in zip archives.

use std::io::Write;

use crate::model::loading::from_above;
use crate::support::*;

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, contents) in entries {
        let file = archive.new_file(rawzip::path::EntryPath::verbatim(name.as_bytes()));
        let (mut entry, config) = file.compression_method(rawzip::CompressionMethod::DEFLATE).start().unwrap();
        let mut writer = config.wrap(flate2::write::DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(contents).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

pub fn png(color: [u8; 4]) -> Vec<u8> {
    let mut bytes = Vec::new();
    plain(2, 2, color).write_to(&mut std::io::Cursor::new(&mut bytes), image::ImageFormat::Png).unwrap();
    bytes
}

pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const SQUARE: &[u8] = b"mtllib a.mtl\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1 4/1";

#[test]
fn a_zipped_model_finds_its_textures_as_download_sites_lay_them_out() {
    let library = b"newmtl a\nmap_Kd C:\\Users\\me\\Leaf.TGA";
    let source = [("source/a.obj", SQUARE), ("source/a.mtl", library), ("__MACOSX/source/._a.glb", b"?")];
    let flat = zip(&[&source[..], &[("textures/leaf.png", &png(GREEN))]].concat());
    let nested = zip(&[("source/a.zip", &zip(&source)), ("textures/leaf.png", &png(GREEN))]);
    let other = png([0, 0, 255, 255]);
    let namesakes = zip(&[&source[..], &[("other/leaf.png", &other), ("source/maps/leaf.png", &png(GREEN))]].concat());
    for archive in [flat, nested, namesakes] {
        let sandbox = Sandbox::new();
        sandbox.write("a.zip", archive);
        assert_eq!(sandbox.render(&from_above("a.zip", 8), "")[(4, 4)].0, GREEN);
    }
}

#[test]
fn a_zipped_model_reads_nothing_outside_and_names_the_models_left_out() {
    let sandbox = Sandbox::new();
    sandbox.save("secret.png", plain(2, 2, GREEN));
    let library = format!("newmtl a\nmap_Kd ../secret.png\nmap_Ke {}", sandbox.path("secret.png").display());
    sandbox.write("a.zip", zip(&[("a.obj", SQUARE), ("a.mtl", library.as_bytes()), ("b.stl", b"")]));
    sandbox.run("a.zip --size 16x16").exits(0).says(&["cannot find ../secret.png", "2 models", "only a.obj"]);
    assert!(sandbox.image("a.png").pixels().all(|pixel| pixel[1] <= pixel[0]));
}

#[test]
fn a_bad_archive_is_refused_with_its_cause() {
    let good = zip(&[("a.obj", SQUARE)]);
    let directory = good.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    let with = |offset: usize, value: u32| {
        let mut bytes = good.clone();
        bytes[directory + offset..][..4].copy_from_slice(&value.to_le_bytes());
        bytes
    };
    for (archive, cause) in [
        (with(24, 0x7000_0000), "limit of 1024 MiB"),
        (with(16, 1), "checksum"),
        (zip(&[("../a.obj", SQUARE)]), "leads out of the archive"),
        (zip(&[("readme.txt", b"hello")]), "no model"),
        (good[..good.len() / 2].to_vec(), "cut off"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.zip", archive);
        sandbox.run("a.zip").exits(2).says(&["a.zip", cause]);
    }
}
