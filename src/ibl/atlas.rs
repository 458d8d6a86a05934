//! The split sum's prefiltered environment for each roughness, and the irradiance, as octahedral maps in one texture.
//!
//! A tile's outermost texels lie on the map's own border, where they equal their mirror images. So it needs no
//! padding, and has no seams on any driver.

use glam::{IVec2, Vec2, Vec3, Vec3A, Vec4};

use super::panorama::Panorama;
use super::quadtree::Quadtree;
use super::{dfg, octahedral};
use crate::parallel;
use crate::texture::{Surface, Texels};

pub const SIZE: [usize; 2] = [896, 512];

#[derive(Clone, Copy)]
pub struct Tile {
    pub x: usize,
    pub y: usize,
    pub side: usize,
}

const fn tile(x: usize, y: usize, side: usize) -> Tile {
    Tile { x, y, side }
}

/// Tile k is for α = 2^(k − 8), up to 1. The last is the irradiance over π.
pub const TILES: [Tile; 10] = [
    tile(0, 0, 512),
    tile(512, 0, 256),
    tile(512, 256, 128),
    tile(640, 256, 128),
    tile(768, 0, 64),
    tile(768, 64, 64),
    tile(768, 128, 32),
    tile(768, 160, 32),
    tile(768, 192, 32),
    tile(768, 224, 32),
];
const IRRADIANCE: usize = 9;
/// The lobes of the tiles before this are narrower than the tree's leaves.
const FIRST_PREFILTERED: usize = 3;

/// One tile's texels.
struct OctahedralMap {
    side: usize,
    texels: Vec<Vec3>,
}

impl OctahedralMap {
    fn from_fn(side: usize, texel: impl Fn(Vec2) -> Vec3 + Sync) -> Self {
        let row = |y: usize| (0..side).map(|x| texel(Vec2::new(x as f32, y as f32) / (side - 1) as f32)).collect();
        Self { side, texels: parallel::map::<_, Vec<Vec3>>(0..side, row).concat() }
    }

    /// A bilinear look-up. Past the border the map goes on as its mirror image.
    fn at(&self, mut uv: Vec2) -> Vec3 {
        for axis in 0..2 {
            if !(0.0..=1.0).contains(&uv[axis]) {
                uv[axis] = 1.0 - (1.0 - uv[axis].abs()).abs();
                uv[1 - axis] = 1.0 - uv[1 - axis];
            }
        }
        let (corner, weights) = bilinear(uv, self.side);
        let first = corner.y as usize * self.side + corner.x as usize;
        let along = |left: usize| self.texels[left].lerp(self.texels[left + 1], weights.x);
        along(first).lerp(along(first + self.side), weights.y)
    }

    /// The next tile: this one at half the size for the lobe's core, and a `prefiltered` one for its tail.
    fn halved(&self, prefiltered: &Self, tail_share: f32) -> Self {
        let reach = 0.6 / self.side as f32;
        Self::from_fn(self.side / 2, |uv| self.mean_round(uv, reach).lerp(prefiltered.at(uv), tail_share))
    }

    /// The mean of four look-ups at the corners of a square.
    fn mean_round(&self, uv: Vec2, reach: f32) -> Vec3 {
        let mut sum = Vec3::ZERO;
        for corner in [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)] {
            sum += self.at(uv + corner * reach);
        }
        sum / 4.0
    }
}

pub fn build(panorama: &Panorama, tree: &Quadtree) -> Surface {
    let mut maps = vec![OctahedralMap::from_fn(TILES[0].side, |uv| panorama.radiance(octahedral::decode(uv)))];
    let prefiltered: Vec<OctahedralMap> =
        (FIRST_PREFILTERED..TILES.len()).map(|number| prefiltered(tree, number)).collect();
    for tail_share in [0.1, 0.3] {
        maps.push(maps[maps.len() - 1].halved(&prefiltered[0], tail_share));
    }
    maps.extend(prefiltered);

    let mut texels = vec![[0.0; 4]; SIZE[0] * SIZE[1]];
    for (tile, map) in TILES.iter().zip(&maps) {
        for (y, row) in map.texels.chunks(tile.side).enumerate() {
            for (out, texel) in texels[(tile.y + y) * SIZE[0] + tile.x..].iter_mut().zip(row) {
                *out = texel.extend(1.0).into();
            }
        }
    }
    Surface { width: SIZE[0] as u32, height: SIZE[1] as u32, texels: Texels::Floats(texels.into_flattened()) }
}

/// What a white, matte surface sends back. This and the next read the atlas as `shaders/ibl.glsl` does.
pub fn diffuse(atlas: &[[f32; 4]], normal: Vec3) -> Vec3A {
    look_up(atlas, TILES[IRRADIANCE], octahedral::encode(normal))
}

/// The mean radiance under a GGX lobe round a direction.
pub fn specular(atlas: &[[f32; 4]], direction: Vec3, alpha: f32) -> Vec3A {
    let (uv, level) = (octahedral::encode(direction), (alpha.log2() + 8.0).clamp(0.0, 7.999));
    let below = level as u8;
    let [sharper, blurrier] = [TILES[usize::from(below)], TILES[usize::from(below) + 1]];
    look_up(atlas, sharper, uv).lerp(look_up(atlas, blurrier, uv), level - f32::from(below))
}

#[inline]
fn look_up(atlas: &[[f32; 4]], tile: Tile, uv: Vec2) -> Vec3A {
    let (corner, weights) = bilinear(uv, tile.side);
    let first = (tile.y + corner.y as usize) * SIZE[0] + tile.x + corner.x as usize;
    let texel = |index: usize| Vec3A::from_vec4(atlas[index].into());
    let along = |left: usize| texel(left).lerp(texel(left + 1), weights.x);
    along(first).lerp(along(first + SIZE[0]), weights.y)
}

/// The first of the four texels round a place in a tile, and the weights of the others along each axis.
#[inline]
fn bilinear(uv: Vec2, side: usize) -> (IVec2, Vec2) {
    let at = uv * (side as i32 - 1) as f32;
    let corner = at.as_ivec2().clamp(IVec2::ZERO, IVec2::splat(side as i32 - 2));
    (corner, at - corner.as_vec2())
}

fn prefiltered(tree: &Quadtree, number: usize) -> OctahedralMap {
    let alpha = 2.0_f32.powi(number as i32 - 8);
    OctahedralMap::from_fn(TILES[number].side, |uv| match number {
        IRRADIANCE => irradiance(tree, octahedral::decode(uv)),
        _ => convolve_ggx(tree, octahedral::decode(uv), alpha),
    })
}

/// Over π.
fn irradiance(tree: &Quadtree, normal: Vec3) -> Vec3 {
    tree.convolve(normal, 1.0, |cosine| cosine.max(Vec4::ZERO))
}

fn convolve_ggx(tree: &Quadtree, normal: Vec3, alpha: f32) -> Vec3 {
    tree.convolve(normal, 1.5 * alpha, |cosine| dfg::ggx_filter_weight(alpha, cosine))
}
