//! Cube maps from six faces, a cube KTX or a panorama.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};

use super::precision::Precision;
use super::{Content, Sources, Storage, Surface, TexturePlan, unusable};
use crate::error::Result;
use crate::scene::{Environment, Format, Source};

/// A larger panorama gains nothing that a picture within the size limits would often show.
const LARGEST_FACE: u32 = 2048;

/// What an environment's files hold, with the top row first.
pub enum EnvironmentMap {
    Panorama(Surface),
    /// Each face with its levels.
    Cube(Vec<Vec<Surface>>),
}

pub fn load(environment: &Environment, linear: bool, sources: &mut dyn Sources) -> Result<EnvironmentMap> {
    let mut load = |source: &Source| match source {
        Source::Scene(_) => Err(unusable(source, "an environment is made of images, not scenes")),
        _ => sources.image(source).map(|image| {
            // Floats are never sRGB-decoded.
            let is_narrow_light = linear && image.is_linear && image.top_level().precision() != Precision::Float;
            let widen = |level: Surface| level.decoded().map(Precision::Float, |texel| texel);
            if is_narrow_light { image.map(widen) } else { image }.oriented(true)
        }),
    };
    if let Some(source) = &environment.source {
        let mut image = load(source)?;
        if image.faces.len() != 6 {
            return Ok(EnvironmentMap::Panorama(image.faces.remove(0).remove(0).decoded()));
        }
        check_face(source, image.top_level(), image.top_level())?;
        return Ok(EnvironmentMap::Cube(image.faces));
    }
    let mut faces: Vec<Vec<Surface>> = Vec::new();
    for source in environment.faces.iter().flatten() {
        let face = load(source)?.decoded().faces.remove(0).remove(0);
        check_face(source, &face, faces.first().map_or(&face, |first| &first[0]))?;
        faces.push(vec![face]);
    }
    Ok(EnvironmentMap::Cube(faces))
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
    let convert =
        |level: Surface| Content::Surface(if kept.is_some() { level } else { storage.convert(level.decoded()) });
    let faces = faces.into_iter().map(|levels| levels.into_iter().map(convert).collect()).collect();
    let mut plan = TexturePlan { faces, patches: Vec::new(), storage, top_down: true, late_levels: None };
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
    let side = (panorama.width / 4).clamp(16, LARGEST_FACE);
    // The faces are turned and mirrored copies of two, so the angles are worked out only for those.
    let angles = |direction: fn(f32, f32) -> Vec3| -> Vec<Vec2> {
        let texels = (0..side * side).map(|index| [index % side, index / side]);
        let places = texels.map(|texel| texel.map(|at| (2 * at + 1) as f32 / side as f32 - 1.0));
        let worlds = places.map(|[s, t]| direction(s, t).normalize());
        worlds.map(|world| Vec2::new(world.x.atan2(world.y) / TAU, world.z.acos() / PI)).collect()
    };
    // The +Z and +Y rows of the OpenGL specification's cube map table, as world directions.
    let (ahead, above) = (angles(|s, t| Vec3::new(s, 1.0, -t)), angles(|s, t| Vec3::new(s, t, 1.0)));
    let face = |angles: &[Vec2], to_panorama: &dyn Fn(Vec2) -> Vec2| {
        let texel = |x: u32, y: u32| bilinear(panorama, to_panorama(angles[(y * side + x) as usize])).into();
        vec![Surface::from_fn(side, side, panorama.precision(), texel)]
    };
    let wall = |turn: f32| face(&ahead, &|at| at + Vec2::new(0.5 + turn, 0.0));
    let (sky, ground) = (face(&above, &|at| at + Vec2::new(0.5, 0.0)), face(&above, &|at| 1.0 - at));
    vec![wall(0.25), wall(-0.25), sky, ground, wall(0.0), wall(0.5)]
}

/// The world direction of a place in a panorama, which runs from 0 to 1 across and down.
pub fn panorama_direction(at: Vec2) -> Vec3 {
    let (east, north) = (TAU * (at.x - 0.5)).sin_cos();
    let (level, up) = (PI * at.y).sin_cos();
    Vec3::new(east * level, north * level, up)
}

/// The face that a world direction reads, and the place in it from 0 to 1, by the OpenGL specification's table.
pub fn face_and_place(direction: Vec3) -> (usize, Vec2) {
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
    let columns = [column % width, (column + 1) % width];
    let [upper, lower] = [row.saturating_sub(1), row].map(|row| {
        let [left, right] = columns.map(|column| Vec4::from(surface.get(column, row.min(height - 1))));
        left.lerp(right, x - column as f32)
    });
    upper.lerp(lower, y - row as f32)
}
