//! Textures of the kinds and sizes that Shadertoy has in stock. Its own are not ours to ship.

use glam::{IVec2, Vec2, Vec3};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};

use super::{Precision, Surface};

/// From 0 to 1, by Chris Wellons's integer hash `lowbias32`.
pub fn random(x: u32, y: u32, seed: u32) -> f32 {
    let mut bits = (x ^ y << 11 ^ seed << 22).wrapping_add(0x9e37_79b9);
    bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
    ((bits ^ bits >> 16) >> 24) as f32 / 255.0
}

fn square(side: u32, texel: impl Fn(u32, u32) -> [f32; 4]) -> Surface {
    Surface::from_fn(side, side, Precision::Byte, texel)
}

/// Green and alpha repeat red and blue, 37 and 17 texels away. Shaders rely on that to get 3D noise from one look-up.
pub fn noise(side: u32) -> Surface {
    square(side, |x, y| {
        let (x_before, y_before) = (x.wrapping_sub(37) % side, y.wrapping_sub(17) % side);
        [random(x, y, 0), random(x_before, y_before, 0), random(x, y, 1), random(x_before, y_before, 1)]
    })
}

fn grey(value: f32) -> [f32; 4] {
    [value, value, value, 1.0]
}

pub fn grey_noise(side: u32) -> Surface {
    square(side, |x, y| grey(random(x, y, 2)))
}

/// The R2 sequence, which like blue noise has few low frequencies, with a little white noise to hide its pattern.
pub fn blue_noise() -> Surface {
    square(1024, |x, y| {
        [(x, y, 3), (y, x, 4), (1023 - x, y, 5), (y, 1023 - x, 6)].map(|(x, y, seed)| {
            let ordered = 0.754_877_666 * f64::from(x) + 0.569_840_291 * f64::from(y);
            (ordered + 0.15 * f64::from(random(x, y, seed))).fract() as f32
        })
    })
}

pub fn bayer() -> Surface {
    square(8, |x, y| {
        let rank = (0..3).fold(0, |rank, bit| rank << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1);
        grey(rank as f32 / 64.0)
    })
}

/// Value noise from 0 to 1, in several octaves. It repeats with a period of 1.
fn fractal(at: Vec2, seed: u32) -> f32 {
    let mut sum = 0.0;
    for (cells, weight) in [(4, 0.4), (8, 0.25), (16, 0.15), (64, 0.12), (256, 0.08)] {
        let (cell, within) = ((at * cells as f32).as_uvec2(), (at * cells as f32).fract());
        let corner = |x: u32, y: u32| random((cell.x + x) % cells, (cell.y + y) % cells, seed + cells);
        let eased = within * within * (3.0 - 2.0 * within);
        let along_row = |y| corner(0, y) + (corner(1, y) - corner(0, y)) * eased.x;
        sum += weight * (along_row(0) + (along_row(1) - along_row(0)) * eased.y);
    }
    sum
}

/// Mottled stone and moss, with detail at every scale, as a photograph has.
pub fn photo(side: u32) -> Surface {
    square(side, |x, y| {
        let at = Vec2::new(x as f32, y as f32) / side as f32;
        let tint =
            Vec3::new(0.8, 0.58, 0.42).lerp(Vec3::new(0.5, 0.62, 0.45), (4.0 * fractal(at, 1) - 1.6).clamp(0.0, 1.0));
        (tint * (2.2 * fractal(at, 2) - 0.35)).saturate().extend(1.0).into()
    })
}

/// Six frames of a bobbing disc, each 40 texels wide, over nothing.
pub fn sprites() -> Surface {
    Surface::from_fn(256, 32, Precision::Byte, |x, y| {
        let centre = Vec2::new(20.0, 14.0 + (x / 40 % 3) as f32 * 2.0);
        let is_inside = x < 240 && Vec2::new((x % 40) as f32, y as f32).distance(centre) < 11.0;
        if is_inside { [1.0, 0.6, 0.9, 1.0] } else { [0.0; 4] }
    })
}

/// The spectrum is the bottom row, and the wave, which rests at a half, the top one.
pub fn silence() -> Surface {
    Surface::from_fn(512, 2, Precision::Byte, |_, y| [if y == 0 { 0.5 } else { 0.0 }, 0.0, 0.0, 1.0])
}

pub fn black(width: u32, height: u32) -> Surface {
    Surface::from_fn(width, height, Precision::Byte, |_, _| grey(0.0))
}

/// The side of a character's cell in the font.
const CELL: u32 = 64;

/// Latin-1 in 16 rows of 16 cells. Red is coverage, alpha the signed distance, and green and blue its gradient.
pub fn font() -> Surface {
    let glyphs = crate::parallel::map(0..=u8::MAX, |code| Glyph::new(code.into()).texels());
    square(16 * CELL, |x, y| glyphs[(y / CELL * 16 + x / CELL) as usize][(y % CELL * CELL + x % CELL) as usize])
}

/// The coverage of each texel of a cell.
struct Glyph(Vec<f32>);

impl Glyph {
    fn new(character: char) -> Self {
        const ENLARGEMENT: f32 = 1.8;
        let Some(raster) = get_raster(character, FontWeight::Regular, RasterHeight::Size32) else {
            return Self(Vec::new());
        };
        let rows: Vec<&[u8]> = raster.rows().collect();
        let ink = |at: IVec2| {
            rows.get(at.y as usize).and_then(|row| row.get(at.x as usize)).map_or(0.0, |&it| f32::from(it) / 255.0)
        };
        let middle = Vec2::new(raster.width() as f32, raster.height() as f32) / 2.0 - 0.5;
        let coverage = cell_texels().map(|texel| {
            let at = (texel.as_vec2() - CELL as f32 / 2.0 + 0.5) / ENLARGEMENT + middle;
            let (corner, within) = (at.floor().as_ivec2(), at.fract_gl());
            let along_row = |start: IVec2| ink(start) + (ink(start + IVec2::X) - ink(start)) * within.x;
            along_row(corner) + (along_row(corner + IVec2::Y) - along_row(corner)) * within.y
        });
        Self(coverage.collect())
    }

    fn coverage(&self, texel: IVec2) -> f32 {
        self.0.get((texel.y * CELL as i32 + texel.x) as usize).copied().unwrap_or(0.0)
    }

    /// The points between texels where the coverage passes a half.
    fn outline(&self) -> Vec<Vec2> {
        let mut points = Vec::new();
        for texel in cell_texels() {
            for step in [IVec2::X, IVec2::Y] {
                let (here, next) = (self.coverage(texel) - 0.5, self.coverage(texel + step) - 0.5);
                if (here < 0.0) != (next < 0.0) {
                    points.push(texel.as_vec2() + step.as_vec2() * here / (here - next));
                }
            }
        }
        points
    }

    fn texels(&self) -> Vec<[f32; 4]> {
        let outline = self.outline();
        let texels = cell_texels().map(|texel| {
            let mut away = Vec2::splat(CELL as f32);
            for point in &outline {
                if point.distance_squared(texel.as_vec2()) < away.length_squared() {
                    away = texel.as_vec2() - point;
                }
            }
            let side = if self.coverage(texel) < 0.5 { 1.0 } else { -1.0 };
            let (distance, gradient) = (side * away.length(), 0.5 + 0.5 * side * away.normalize_or_zero());
            [(0.5 - distance).clamp(0.0, 1.0), gradient.x, gradient.y, (0.5 + distance / CELL as f32).min(1.0)]
        });
        texels.collect()
    }
}

fn cell_texels() -> impl Iterator<Item = IVec2> {
    (0..CELL as i32).flat_map(|y| (0..CELL as i32).map(move |x| IVec2::new(x, y)))
}
