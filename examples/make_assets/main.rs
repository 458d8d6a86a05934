//! Draws the built-in textures and the files that the example scenes use.
//!
//! Run it from the repository's root: `cargo run --example make_assets`.
//! `textures/studs.png` comes from `torus-render normal-map -o textures/studs.png`.

mod ktx;
mod model;
mod paint;

use std::fs;
use std::io::Cursor;
use std::path::Path;

use glam::{Vec3, Vec4};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, ImageFormat, RgbaImage};
use paint::{paint, rgb};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn write(path: &str, bytes: &[u8]) -> Outcome {
    fs::create_dir_all(Path::new(path).parent().unwrap_or(Path::new("")))?;
    Ok(fs::write(path, bytes)?)
}

fn save(path: &str, image: RgbaImage) -> Outcome {
    let is_opaque = image.pixels().all(|pixel| pixel[3] == 255);
    let image = DynamicImage::from(image);
    let image = if is_opaque { image.into_rgb8().into() } else { image };
    let mut bytes = Vec::new();
    match ImageFormat::from_path(path)? {
        ImageFormat::Png => {
            image.write_with_encoder(PngEncoder::new_with_quality(
                &mut bytes,
                CompressionType::Best,
                FilterType::Adaptive,
            ))?;
        }
        ImageFormat::Hdr => {
            DynamicImage::from(image.into_rgb32f()).write_to(Cursor::new(&mut bytes), ImageFormat::Hdr)?
        }
        format => image.write_to(Cursor::new(&mut bytes), format)?,
    }
    write(path, &bytes)
}

fn main() -> Outcome {
    save("textures/tiles.png", paint(512, 256, paint::tiles))?;
    save("textures/sky.png", paint(1024, 512, paint::sky))?;

    let asset = |name: &str| format!("scenes/assets/{name}");
    for extension in ["png", "jpg", "webp", "tga", "bmp", "hdr"] {
        save(&asset(&format!("card.{extension}")), paint(45, 31, paint::card))?;
    }
    save(&asset("leaf.png"), paint(64, 64, paint::leaf))?;
    save(&asset("ramp.png"), paint(64, 64, |at| Vec4::new(at.x, 0.3 + 0.3 * at.y, 1.0 - at.x, (2.0 * at.y).min(1.0))))?;
    save(
        &asset("checks.png"),
        paint(64, 64, |at| Vec3::splat(((at * 8.0).floor().element_sum() % 2.0) * 0.9 + 0.05).extend(1.0)),
    )?;
    save(&asset("panorama.png"), paint(256, 128, paint::sky))?;
    for (level, color) in (0..).zip([0xe63946, 0xf4a261, 0xf9e45b, 0x52b788, 0x4895ef, 0x9d4edd]) {
        save(&asset(&format!("level-{level}.png")), paint(32 >> level, 32 >> level, |_| rgb(color)))?;
    }
    for (name, color) in
        ["px", "nx", "py", "ny", "pz", "nz"].iter().zip([0xe63946, 0x2a9d8f, 0x8ecae6, 0x6c584c, 0x80b918, 0x9d4edd])
    {
        save(&asset(&format!("{name}.png")), paint(32, 32, |at| paint::face(at, rgb(color))))?;
    }
    write(&asset("card-bc1.ktx"), &ktx::bc1(&paint(48, 32, paint::card)))?;
    write(&asset("dot-bc1.ktx"), &ktx::bc1(&paint(12, 12, paint::dot)))?;
    save(&asset("dot.png"), paint(12, 12, paint::dot))?;

    save(&asset("stones.png"), paint(128, 128, paint::stones))?;
    write(&asset("temple.obj"), model::temple().as_bytes())?;
    write(&asset("temple.mtl"), model::MATERIALS.as_bytes())
}
