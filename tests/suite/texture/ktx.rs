//! KTX files, built here byte by byte.

use image::{RgbaImage, imageops};

use crate::support::*;

const BC1: u32 = 0x83f0;

/// `kind` is the GL type, format and internal format.
pub fn ktx1(kind: [u32; 3], [width, height]: [u32; 2], faces: u32, orientation: &str, levels: &[Vec<u8>]) -> Vec<u8> {
    let pair = [&23_u32.to_le_bytes()[..], b"KTXorientation\0S=r,T=", orientation.as_bytes(), b"\0\0"].concat();
    let pair = if orientation.is_empty() { Vec::new() } else { pair };
    let header = [
        0x0403_0201,
        kind[0],
        1,
        kind[1],
        kind[2],
        kind[1],
        width,
        height,
        0,
        0,
        faces,
        levels.len() as u32,
        pair.len() as u32,
    ];
    let levels = levels.iter().flat_map(|level| [&(level.len() as u32 / faces).to_le_bytes()[..], level].concat());
    [b"\xabKTX 11\xbb\r\n\x1a\n", header.map(u32::to_le_bytes).as_flattened(), &pair, &levels.collect::<Vec<_>>()]
        .concat()
}

pub fn ktx2(format: u32, [width, height]: [u32; 2], zstd: bool, data: &[u8]) -> Vec<u8> {
    let stored = if zstd {
        ruzstd::encoding::compress_to_vec(data, ruzstd::encoding::CompressionLevel::Fastest)
    } else {
        data.to_vec()
    };
    let header = [format, 1, width, height, 0, 0, 1, 1, 2 * u32::from(zstd), 104, 28, 0, 0, 0, 0, 0, 0];
    let level = [132, stored.len() as u64, data.len() as u64];
    let descriptor = [28, 0, 2 | 24 << 16, 1, 0, 0, 0];
    let parts = [
        header.map(u32::to_le_bytes).concat(),
        level.map(u64::to_le_bytes).concat(),
        descriptor.map(u32::to_le_bytes).concat(),
        stored,
    ];
    [b"\xabKTX 20\xbb\r\n\x1a\n".to_vec(), parts.concat()].concat()
}

/// A BC1 block of one RGB565 colour.
fn block(color: u16) -> Vec<u8> {
    [color.to_le_bytes(), [0; 2], [0; 2], [0; 2]].concat()
}

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

fn shown(sandbox: &Sandbox, file: &[u8], size: [u32; 2], keys: &str) -> RgbaImage {
    sandbox.write("t.ktx", file);
    sandbox.render(&card(size, &format!("source = 't.ktx', {keys}")), "")
}

#[test]
fn the_driver_and_the_cpu_decode_every_block_format_alike() {
    let sandbox = Sandbox::new();
    let mut random = fastrand::Rng::with_seed(9);
    // Vulkan's numbers, and bytes in a block. Any bits make a valid block in these formats.
    for (format, bytes) in [
        (131, 8),
        (133, 8),
        (135, 16),
        (137, 16),
        (139, 8),
        (141, 16),
        (143, 16),
        (144, 16),
        (145, 16),
        (147, 8),
        (149, 8),
        (151, 16),
        (153, 8),
        (155, 16),
    ] {
        let blocks: Vec<u8> = (0..8 * 6 * bytes).map(|_| random.u8(..)).collect();
        let file = ktx2(format, [30, 22], format % 4 == 1, &blocks);
        let [driver, cpu] = [false, true].map(|cpu| {
            shown(
                &sandbox,
                &file,
                [30, 22],
                &format!("mag_filter = 'nearest', min_filter = 'nearest', decompress = {cpu}"),
            )
        });
        assert!(worst_difference(&driver, &cpu) <= 2, "format {format}: {}", worst_difference(&driver, &cpu));
        assert!(mean_difference(&driver, &plain(30, 22, [0, 0, 0, 255])) > 10.0, "format {format} is black");
    }
}

#[test]
fn astc_shows_the_picture_that_was_encoded_even_where_the_driver_lacks_it() {
    let blocks = std::fs::read(repository("tests/fixtures/textures/card-6x5.astc-blocks")).unwrap();
    let original = image::open(repository("scenes/assets/card.png")).unwrap().into_rgba8();
    let lacking = Sandbox::new().with(("MESA_EXTENSION_OVERRIDE", "-GL_KHR_texture_compression_astc_ldr"));
    assert!(!lacking.run("info").text().contains("ASTC"));
    let [driver, cpu] = [Sandbox::new(), lacking].map(|sandbox| {
        shown(&sandbox, &ktx1([0, 0, 0x93b3], [45, 31], 1, "", std::slice::from_ref(&blocks)), [45, 31], "")
    });
    assert!(worst_difference(&driver, &cpu) <= 1 && mean_difference(&driver, &original) < 2.0);
}

#[test]
fn an_etc1_block_has_the_colour_that_its_specification_gives() {
    // Individual mode, base colour (8, 4, 2) x 17, and the smallest modifier, +2.
    let picture = shown(
        &Sandbox::new(),
        &ktx1([0, 0, 0x8d64], [4, 4], 1, "", &[vec![0x88, 0x44, 0x22, 0, 0, 0, 0, 0]]),
        [4, 4],
        "",
    );
    assert_eq!(picture, plain(4, 4, [138, 70, 36, 255]));
}

#[test]
fn orientation_and_mip_levels_are_followed() {
    let sandbox = Sandbox::new();
    let levels = [[block(0xf800), block(0x001f)].concat(), block(0x07e0)];
    for (orientation, keys, top) in
        [("", "", RED), ("d", "", RED), ("u", "", BLUE), ("d", "flip = true", BLUE), ("u", "decompress = true", BLUE)]
    {
        let file = ktx1([0, 0, BC1], [4, 8], 1, orientation, &levels);
        assert_eq!(shown(&sandbox, &file, [4, 8], keys)[(1, 1)].0, top, "{orientation} {keys}");
        assert_eq!(shown(&sandbox, &file, [1, 1], keys)[(0, 0)].0, GREEN);
    }
}

#[test]
fn uncompressed_formats_and_padded_rows_are_read() {
    let sandbox = Sandbox::new();
    let padded = ktx1([0x1401, 0x1907, 0x1907], [1, 2], 1, "", &[vec![1, 2, 3, 0, 4, 5, 6, 0]]);
    assert_eq!(shown(&sandbox, &padded, [1, 2], "").into_raw(), [1, 2, 3, 255, 4, 5, 6, 255]);
    for (file, [r, g, b]) in [
        (ktx1([0x1401, 0x190a, 0x190a], [1, 1], 1, "", &[vec![200, 51, 0, 0]]), [40; 3]),
        (ktx1([0x8363, 0x1907, 0x8d62], [1, 1], 1, "", &[vec![0x1f, 0x04, 0, 0]]), [0, 130, 255]),
        (ktx2(44, [1, 1], true, &[1, 2, 3, 255]), [3, 2, 1]),
        (ktx2(9, [1, 1], false, &[77]), [77; 3]),
        (ktx2(97, [1, 1], false, &[0, 0x3c, 0, 0x34, 0, 0, 0, 0x3c]), [255, 64, 0]),
        (ktx2(122, [1, 1], false, &(0x3c0_u32 | 0x340 << 11).to_le_bytes()), [255, 64, 0]),
        (ktx2(123, [1, 1], false, &(256_u32 | 64 << 18 | 16 << 27).to_le_bytes()), [255, 0, 64]),
    ] {
        assert_eq!(shown(&sandbox, &file, [1, 1], "")[(0, 0)].0, [r, g, b, 255]);
    }
}

#[test]
fn a_patch_of_blocks_must_keep_to_the_grid() {
    let sandbox = Sandbox::new();
    let base = ktx1([0, 0, BC1], [8, 12], 1, "", &[block(0xf800).repeat(6)]);
    sandbox.write("p.ktx", ktx1([0, 0, BC1], [4, 4], 1, "", &[block(0x001f)]));
    let mut expected = plain(8, 12, RED);
    imageops::replace(&mut expected, &plain(4, 4, BLUE), 4, 8);
    for keys in ["", ", decompress = true"] {
        assert_eq!(
            shown(&sandbox, &base, [8, 12], &format!("patches = [{{ source = 'p.ktx', at = [4, 0] }}]{keys}")),
            expected
        );
    }
    sandbox.refuses(
        card([8, 12], "source = 't.ktx', patches = [{ source = 'p.ktx', at = [2, 0] }]"),
        &["p.ktx", "block grid"],
    );
    sandbox.save("p.png", noise(4, 4, 1));
    sandbox.refuses(card([8, 12], "source = 't.ktx', patches = [{ source = 'p.png' }]"), &["p.png", "same format"]);
}

#[test]
fn a_cube_file_is_an_environment() {
    let sandbox = Sandbox::new();
    sandbox
        .write("cube.ktx", ktx1([0, 0, BC1], [4, 4], 6, "", &[[0xf800, 0, 0x001f, 0, 0x07e0, 0].map(block).concat()]));
    for (eye, color) in [("[-1,0,0]", RED), ("[0,-1,0]", GREEN), ("[0,0,-1]", BLUE)] {
        assert_eq!(
            sandbox.render("torus = false\nenvironment = 'cube.ktx'", &format!("--size 3x3 --set camera.eye={eye}"))
                [(1, 1)]
                .0,
            color
        );
    }
    sandbox.refuses("material.texture = 'cube.ktx'", &["cube map"]);
}

#[test]
fn files_that_cannot_be_used_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (file, cause) in [
        (ktx2(0, [4, 4], false, &[0; 16]), "Basis Universal"),
        (ktx2(37, [16384, 16384], true, &[0; 64]), "cut off"),
        (ktx2(37, [20000, 4], false, &[0; 64]), "16384"),
        (ktx1([0, 0, 0x8c00], [4, 4], 1, "", &[block(0)]), "0x8c00"),
        (ktx1([0, 0, BC1], [16384, 16384], 1, "", &[block(0)]), "claims 8 bytes"),
        (ktx1([0, 0, BC1], [4, 4], 1, "", &[block(0)])[..70].to_vec(), "cut off"),
    ] {
        sandbox.write("t.ktx", file);
        sandbox.refuses("material.texture = 't.ktx'", &["t.ktx", cause]);
    }
}

/// A file with this transfer function, these flags, and a `KTXswizzle`.
fn ktx2_with(format: u32, data: &[u8], [transfer, flags]: [u8; 2], swizzle: &str) -> Vec<u8> {
    let mut file = ktx2(format, [1, 1], false, data);
    file[118..120].copy_from_slice(&[transfer, flags]);
    let start = file.len() as u32;
    file[56..64].copy_from_slice(&[start, 20].map(u32::to_le_bytes).concat());
    [file, 16_u32.to_le_bytes().into(), format!("KTXswizzle\0{swizzle}\0").into(), vec![0; 4]].concat()
}

/// One UASTC block of a solid colour.
pub fn uastc(color: [u8; 4]) -> Vec<u8> {
    let block = 0x17 | u128::from(u32::from_le_bytes(color)) << 5;
    let header = [0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0].map(u32::to_le_bytes).concat();
    let descriptor = [44, 0, 2 | 40 << 16, 166 | 1 << 8 | 2 << 16, 0x303, 16, 0, 127 << 16 | 3 << 24, 0, 0, u32::MAX];
    let (level, descriptor) = ([160, 16, 16].map(u64::to_le_bytes).concat(), descriptor.map(u32::to_le_bytes).concat());
    [&b"\xabKTX 20\xbb\r\n\x1a\n"[..], &header, &level, &descriptor, &[0; 12], &block.to_le_bytes()].concat()
}

/// 4x4 texels. A code of zeros means 32-bit BGR with no alpha.
pub fn dds(code: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let mut words = [0; 32];
    words[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x1007, 4, 4]);
    words[19..24].copy_from_slice(&[
        32,
        if *code == [0; 4] { 0x40 } else { 4 },
        u32::from_le_bytes(*code),
        32,
        0xff_0000,
    ]);
    [words.map(u32::to_le_bytes).concat(), data.to_vec()].concat()
}

#[test]
fn ktx_2s_swizzle_transfer_function_and_premultiplied_flag_are_honoured() {
    let sandbox = Sandbox::new();
    let seen = |file: Vec<u8>| {
        sandbox.write("t.ktx2", file);
        sandbox.render(&card([1, 1], "source = 't.ktx2'"), "--set image.color_space=linear")[(0, 0)].0
    };
    assert_near(seen(ktx2_with(43, &[128, 0, 255, 255], [2, 0], "rgba")), [128, 0, 255, 255], 1);
    assert_near(seen(ktx2_with(37, &[128, 0, 255, 255], [1, 0], "rgba")), [188, 0, 255, 255], 1);
    assert_near(seen(ktx2_with(43, &[128, 0, 255, 0], [2, 0], "br01")), [255, 128, 0, 255], 1);
    // White at half alpha, over black.
    assert_near(seen(ktx2_with(37, &[128; 4], [1, 1], "rgba")), [188, 188, 188, 255], 1);
}

#[test]
fn uastc_dds_exr_and_a_tga_without_alpha_show_their_colours() {
    let sandbox = Sandbox::new();
    assert_near(shown(&sandbox, &uastc([200, 100, 50, 255]), [4, 4], "")[(1, 1)].0, [200, 100, 50, 255], 0);
    assert_eq!(shown(&sandbox, &dds(b"DXT1", &block(0x07e0)), [4, 4], "")[(1, 1)].0, GREEN);
    assert_eq!(shown(&sandbox, &dds(&[0; 4], &[255, 0, 0, 0].repeat(16)), [4, 4], "")[(1, 1)].0, BLUE);

    sandbox.write("t.tga", [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 0, 0, 0, 255, 0]);
    assert_eq!(sandbox.render(&card([1, 1], "source = 't.tga'"), "")[(0, 0)].0, RED);

    let ring = "--size 32x24 --set image.color_space=linear";
    sandbox.run(&format!("{ring} -o ring.exr")).exits(0);
    let again = sandbox.render(&card([32, 24], "source = 'ring.exr'"), "--set image.color_space=linear");
    assert!(worst_difference(&again, &sandbox.render("", ring)) <= 2);
}
