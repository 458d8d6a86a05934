//! Environment maps, and cube maps from six faces, a cube KTX or an equirectangular panorama.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};

use super::precision::Precision;
use super::{Content, Image, Sources, Storage, Surface, TexturePlan, unusable};
use crate::error::Result;
use crate::scene::{Environment, Format, Source};

/// A larger panorama gains nothing that a picture within the size limits would often show.
const MAX_FACE_SIDE: u32 = 2048;

/// What an environment's files hold, with the top row first.
pub enum EnvironmentMap {
    Panorama(Surface),
    /// Each face with its levels.
    Cube(Vec<Vec<Surface>>),
}

pub fn load(environment: &Environment, linear: bool, sources: &mut dyn Sources) -> Result<EnvironmentMap> {
    if let Some(source) = &environment.source {
        let mut image = load_image(source, linear, sources)?;
        if image.faces.len() != 6 {
            return Ok(EnvironmentMap::Panorama(image.faces.remove(0).remove(0).decoded()));
        }
        check_face(source, image.top_level(), image.top_level())?;
        return Ok(EnvironmentMap::Cube(image.faces));
    }
    let mut faces: Vec<Vec<Surface>> = Vec::new();
    for source in environment.faces.iter().flatten() {
        let face = load_image(source, linear, sources)?.decoded().faces.remove(0).remove(0);
        check_face(source, &face, faces.first().map_or(&face, |first| &first[0]))?;
        faces.push(vec![face]);
    }
    Ok(EnvironmentMap::Cube(faces))
}

/// With the top row first.
fn load_image(source: &Source, linear: bool, sources: &mut dyn Sources) -> Result<Image> {
    if let Source::Scene(_) = source {
        return Err(unusable(source, "an environment is made of images, not scenes"));
    }
    let mut image = sources.image(source)?;
    // Floats are never sRGB-decoded.
    if linear && image.is_linear && image.top_level().precision() != Precision::Float {
        image = image.map(|level| level.decoded().map(Precision::Float, std::convert::identity));
    }
    Ok(image.oriented(true))
}

pub fn plan(environment: &Environment, linear: bool, sources: &mut dyn Sources) -> Result<TexturePlan> {
    let faces = match load(environment, linear, sources)? {
        EnvironmentMap::Panorama(panorama) => from_panorama(&panorama),
        EnvironmentMap::Cube(faces) => faces,
    };
    let top = &faces[0][0];
    let lacks_levels = faces[0].len() == 1 && top.block_format().is_none();
    let kept = top.block_format().and_then(|format| Storage::for_blocks(format, linear));
    let precision = faces.iter().map(|levels| levels[0].precision()).max().unwrap_or(Precision::Byte);
    let storage = kept.unwrap_or(Storage::choose(precision, Format::Auto, linear));
    let mut contents = Vec::new();
    for mut levels in faces {
        if kept.is_none() {
            levels = levels.into_iter().map(|level| storage.convert(level.decoded())).collect();
        }
        contents.push(levels.into_iter().map(Content::Surface).collect());
    }
    let mut plan = TexturePlan { faces: contents, patches: Vec::new(), storage, top_down: true, late_levels: None };
    if lacks_levels {
        plan.add_box_levels(false);
    }
    Ok(plan)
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
fn from_panorama(panorama: &Surface) -> Vec<Vec<Surface>> {
    let side = (panorama.width / 4).clamp(16, MAX_FACE_SIDE);
    // The faces are turned and mirrored copies of two, so the angles are worked out only for those.

    // The +Z and +Y rows of the OpenGL specification's cube map table, as world directions.
    let ahead = face_angles(side, |s, t| Vec3::new(s, 1.0, -t));
    let above = face_angles(side, |s, t| Vec3::new(s, t, 1.0));
    let wall = |turn: f32| resample_face(panorama, side, &ahead, |at| at + Vec2::new(0.5 + turn, 0.0));
    let sky = resample_face(panorama, side, &above, |at| at + Vec2::new(0.5, 0.0));
    let ground = resample_face(panorama, side, &above, |at| 1.0 - at);
    vec![wall(0.25), wall(-0.25), sky, ground, wall(0.0), wall(0.5)]
}

/// For each texel of a face, its azimuth in turns and its polar angle in half turns.
fn face_angles(side: u32, direction: fn(f32, f32) -> Vec3) -> Vec<Vec2> {
    let coordinate = |texel: u32| (2 * texel + 1) as f32 / side as f32 - 1.0;
    let mut angles = Vec::with_capacity((side * side) as usize);
    for y in 0..side {
        for x in 0..side {
            let world = direction(coordinate(x), coordinate(y)).normalize();
            angles.push(Vec2::new(world.x.atan2(world.y) / TAU, world.z.acos() / PI));
        }
    }
    angles
}

/// A face with one level. `to_uv` turns each of `angles` into a UV of the panorama.
fn resample_face(panorama: &Surface, side: u32, angles: &[Vec2], to_uv: impl Fn(Vec2) -> Vec2) -> Vec<Surface> {
    let texel = |x: u32, y: u32| bilinear(panorama, to_uv(angles[(y * side + x) as usize])).into();
    vec![Surface::from_fn(side, side, panorama.precision(), texel)]
}

/// The world direction of a place in a panorama, which runs from 0 to 1 across and down.
pub fn panorama_direction(at: Vec2) -> Vec3 {
    let (east, north) = (TAU * (at.x - 0.5)).sin_cos();
    let (level, up) = (PI * at.y).sin_cos();
    Vec3::new(east * level, north * level, up)
}

/// The face that a world direction reads, and the place in it from 0 to 1, by the OpenGL specification's table.
pub fn face_and_uv(direction: Vec3) -> (usize, Vec2) {
    let Vec3 { x, y: z, z: y } = direction;
    let (face, s, t, major) = match Vec3::new(x, y, z).abs().max_position() {
        0 => (usize::from(x < 0.0), -z * x.signum(), -y, x),
        1 => (2 + usize::from(y < 0.0), x, z * y.signum(), y),
        _ => (4 + usize::from(z < 0.0), x * z.signum(), -y, z),
    };
    (face, 0.5 + 0.5 * Vec2::new(s, t) / major.abs())
}

/// `at` runs across, where it wraps, and down, where it is clamped.
fn bilinear(surface: &Surface, at: Vec2) -> Vec4 {
    let (width, height) = (surface.width, surface.height);
    // A whole width and one row are added, so that cutting off the fraction rounds down.
    let (x, y) = ((at.x + 1.0) * width as f32 - 0.5, at.y * height as f32 + 0.5);
    let (column, row) = (x as u32, y as u32);
    let (left, right) = (column % width, (column + 1) % width);
    let across = |row: u32| Vec4::from(surface.get(left, row)).lerp(surface.get(right, row).into(), x - column as f32);
    across(row.saturating_sub(1).min(height - 1)).lerp(across(row.min(height - 1)), y - row as f32)
}
