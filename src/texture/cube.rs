//! Cube maps from six faces, a cube KTX or a panorama.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, Vec4};

use super::surface::Precision;
use super::{Content, Image, Plan, Sources, Storage, Surface, unusable};
use crate::Result;
use crate::scene::{Environment, Format, Source};

/// A larger panorama gains nothing that a picture within the size limits would often show.
const LARGEST_FACE: u32 = 2048;

pub fn plan(environment: &Environment, linear: bool, sources: &mut dyn Sources) -> Result<Plan> {
    let mut load = |source: &Source| match source {
        Source::Scene(_) => Err(unusable(source, "an environment is made of images, not scenes")),
        _ => Ok(sources.image(source)?.oriented(true)),
    };
    let mut faces: Vec<Vec<Surface>> = Vec::new();
    for source in environment.faces.iter().flatten() {
        let face = load(source)?.decoded().faces.remove(0).remove(0);
        check_face(source, &face, faces.first().map_or(&face, |first| &first[0]))?;
        faces.push(vec![face]);
    }
    if let Some(source) = &environment.source {
        let image = load(source)?;
        if image.faces.len() == 6 {
            check_face(source, image.top_level(), image.top_level())?;
            faces = image.faces;
        } else {
            faces = from_panorama(image);
        }
    }

    let top = &faces[0][0];
    let driver_mipmaps = faces[0].len() == 1 && top.block_format().is_none();
    let kept = top.block_format().and_then(|format| Storage::for_blocks(format, linear));
    let precision = faces.iter().map(|levels| levels[0].precision()).max().unwrap_or(Precision::Byte);
    let storage = kept.unwrap_or(Storage::choose(precision, Format::Auto, linear));
    let convert =
        |level: Surface| Content::Surface(if kept.is_some() { level } else { storage.convert(level.decoded()) });
    let faces = faces.into_iter().map(|levels| levels.into_iter().map(convert).collect()).collect();
    Ok(Plan { faces, patches: Vec::new(), storage, top_down: true, driver_mipmaps })
}

fn check_face(source: &Source, face: &Surface, first: &Surface) -> Result<()> {
    let ([width, height], side) = (face.size(), first.width);
    if width != height {
        Err(unusable(source, format!("a cube face must be square, and this one is {width}x{height}")))
    } else if width != side {
        Err(unusable(
            source,
            format!("cube faces must be equal: this one is {width}x{height}, the first {side}x{side}"),
        ))
    } else {
        Ok(())
    }
}

/// Resamples an equirectangular panorama whose middle looks along +Y, with +X to the right of it.
fn from_panorama(image: Image) -> Vec<Vec<Surface>> {
    let image = image.decoded();
    let panorama = image.top_level();
    let side = (panorama.width / 4).clamp(16, LARGEST_FACE);
    let face = |index: usize| {
        Surface::from_fn(side, side, panorama.precision(), |x, y| {
            let [s, t] = [x, y].map(|texel| (2 * texel + 1) as f32 / side as f32 - 1.0);
            // The cube map face table of the OpenGL specification, solved for the direction.
            let cube = [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]][index];
            let world = Vec3::new(cube[0], cube[2], cube[1]).normalize();
            bilinear(panorama, 0.5 + world.x.atan2(world.y) / TAU, world.z.acos() / PI).into()
        })
    };
    (0..6).map(|index| vec![face(index)]).collect()
}

/// Wraps across and clamps down.
fn bilinear(surface: &Surface, across: f32, down: f32) -> Vec4 {
    let (width, height) = (surface.width as i32, surface.height as i32);
    let (x, y) = (across * width as f32 - 0.5, down * height as f32 - 0.5);
    let texel = |dx: i32, dy: i32| {
        let (column, row) = ((x.floor() as i32 + dx).rem_euclid(width), (y.floor() as i32 + dy).clamp(0, height - 1));
        Vec4::from(surface.get(column as u32, row as u32))
    };
    let row = |dy| texel(0, dy).lerp(texel(1, dy), x - x.floor());
    row(0).lerp(row(1), y - y.floor())
}
