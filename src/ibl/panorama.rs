//! An environment as one equirectangular picture of light, of a bounded size.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use crate::srgb;
use crate::texture::cube::{EnvironmentMap, face_and_uv, panorama_direction};
use crate::texture::{Precision, Surface};

/// A smaller one is enlarged, so that every cell of the tree gets texels; a larger one is averaged down.
pub const WIDTH: usize = 1024;
pub const HEIGHT: usize = 512;

pub struct Panorama {
    /// Rows from the top down.
    pub texels: Vec<Vec3>,
    /// The sine and cosine of each column's angle from +Y, and of each row's from +Z.
    columns: Vec<(f32, f32)>,
    rows: Vec<(f32, f32)>,
}

impl Panorama {
    pub fn new(environment: EnvironmentMap, linear: bool) -> Self {
        let surface = match environment {
            EnvironmentMap::Panorama(surface) => surface,
            EnvironmentMap::Cube(faces) => cube_to_equirectangular(faces),
        };
        let is_srgb = linear && surface.precision() != Precision::Float;
        let light = |x: u32, y: u32| to_radiance(surface.get(x, y), is_srgb);
        let texels = if surface.size() == [WIDTH as u32, HEIGHT as u32] {
            (0..WIDTH * HEIGHT).map(|index| light((index % WIDTH) as u32, (index / WIDTH) as u32)).collect()
        } else {
            resample(surface.size(), &light)
        };
        let columns = (0..WIDTH).map(|x| (TAU * ((x as f32 + 0.5) / WIDTH as f32 - 0.5)).sin_cos()).collect();
        let rows = (0..HEIGHT).map(|y| (PI * (y as f32 + 0.5) / HEIGHT as f32).sin_cos()).collect();
        Self { texels, columns, rows }
    }

    pub fn direction(&self, index: usize) -> Vec3 {
        let (east, north) = self.columns[index % WIDTH];
        let (level, up) = self.rows[index / WIDTH];
        Vec3::new(east * level, north * level, up)
    }

    pub fn solid_angle(&self, index: usize) -> f32 {
        self.rows[index / WIDTH].0 * (TAU / WIDTH as f32) * (PI / HEIGHT as f32)
    }

    /// A bilinear look-up.
    pub fn radiance(&self, direction: Vec3) -> Vec3 {
        let x = (direction.x.atan2(direction.y) / TAU + 1.5) * WIDTH as f32 - 0.5;
        let y = (direction.z.clamp(-1.0, 1.0).acos() / PI * HEIGHT as f32 - 0.5).max(0.0);
        let (column, row) = (x as usize, y as usize);
        let texel = |column: usize, row: usize| self.texels[row.min(HEIGHT - 1) * WIDTH + column % WIDTH];
        let along = |row: usize| texel(column, row).lerp(texel(column + 1, row), x - column as f32);
        along(row).lerp(along(row + 1), y - row as f32)
    }
}

#[inline]
fn to_radiance([r, g, b, _]: [f32; 4], is_srgb: bool) -> Vec3 {
    // The comparisons also turn what is not a number into black.
    let texel = Vec3::new(r, g, b).map(|value| if value > 0.0 { value.min(1e9) } else { 0.0 });
    if is_srgb { texel.map(srgb::decode) } else { texel }
}

fn resample([width, height]: [u32; 2], light: &dyn Fn(u32, u32) -> Vec3) -> Vec<Vec3> {
    let across = footprints(width, WIDTH);
    let mut texels = vec![Vec3::ZERO; WIDTH * HEIGHT];
    for (out, rows) in texels.chunks_mut(WIDTH).zip(footprints(height, HEIGHT)) {
        for (y, row_share) in rows {
            let source_row: Vec<Vec3> = (0..width).map(|x| light(x, y)).collect();
            for (out, columns) in out.iter_mut().zip(&across) {
                *out += columns.iter().map(|&(x, share)| source_row[x as usize] * share).sum::<Vec3>() * row_share;
            }
        }
    }
    texels
}

/// For each of `to` texels, those of the `from` that it is made of, with their shares. The filter is a box when it
/// shrinks and a tent when it enlarges, and keeps the total light either way.
fn footprints(from: u32, to: usize) -> Vec<Vec<(u32, f32)>> {
    let step = from as f32 / to as f32;
    let reach = 0.5 * step.max(1.0);
    let mut footprints = Vec::with_capacity(to);
    for index in 0..to {
        let centre = (index as f32 + 0.5) * step;
        let (start, end) = (centre - reach, centre + reach);
        let mut footprint = Vec::new();
        for texel in start.floor() as i32..end.ceil() as i32 {
            let overlap = (end.min(texel as f32 + 1.0) - start.max(texel as f32)) / (2.0 * reach);
            footprint.push((texel.clamp(0, from as i32 - 1) as u32, overlap));
        }
        footprints.push(footprint);
    }
    footprints
}

/// A panorama of a cube, fine enough to miss none of the texels of most.
fn cube_to_equirectangular(faces: Vec<Vec<Surface>>) -> Surface {
    let faces: Vec<Surface> = faces.into_iter().map(|mut levels| levels.remove(0).decoded()).collect();
    let side = faces[0].width;
    let height = (4 * side).clamp(HEIGHT as u32, 2048);
    let precision = faces.iter().map(Surface::precision).max().unwrap_or(Precision::Byte);
    Surface::from_fn(2 * height, height, precision, |x, y| {
        let at = (Vec2::new(x as f32, y as f32) + 0.5) / Vec2::new(2.0, 1.0) / height as f32;
        let (face, uv) = face_and_uv(panorama_direction(at));
        let [column, row] = uv.to_array().map(|at| ((at * side as f32) as u32).min(side - 1));
        faces[face].get(column, row)
    })
}

pub fn luminance(light: Vec3) -> f32 {
    crate::srgb::luma(light.extend(0.0).into())
}
