//! The sky as a surface of each roughness reflects it, and as a matte one does, in octahedral tiles of one texture.
//!
//! A tile's outermost texels lie on the map's own border, where they equal their mirror images. So it needs no
//! padding, and has no seams on any driver.

use glam::{Vec2, Vec3, Vec4};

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
const MATTE: usize = 9;
/// The lobes of the tiles before this are narrower than the tree's leaves.
const FIRST_BLURRED: usize = 3;

/// One tile's texels.
struct Square {
    side: usize,
    texels: Vec<Vec3>,
}

impl Square {
    fn from_fn(side: usize, texel: impl Fn(Vec2) -> Vec3 + Sync) -> Self {
        let row = |y: usize| (0..side).map(|x| texel(Vec2::new(x as f32, y as f32) / (side - 1) as f32)).collect();
        Self { side, texels: parallel::map::<_, Vec<Vec3>>(0..side, row).concat() }
    }

    /// A bilinear look-up. Past the border the map goes on as its mirror image.
    fn at(&self, mut place: Vec2) -> Vec3 {
        for axis in 0..2 {
            if !(0.0..=1.0).contains(&place[axis]) {
                place[axis] = 1.0 - (1.0 - place[axis].abs()).abs();
                place[1 - axis] = 1.0 - place[1 - axis];
            }
        }
        let at = place * (self.side - 1) as f32;
        let [x, y] = at.to_array().map(|at| (at as usize).min(self.side - 2));
        let along = |y: usize| self.texels[y * self.side + x].lerp(self.texels[y * self.side + x + 1], at.x - x as f32);
        along(y).lerp(along(y + 1), at.y - y as f32)
    }

    /// The next tile: this one at half the size for the lobe's core, and a `blurred` one for its tail.
    fn halved(&self, blurred: &Self, tail_share: f32) -> Self {
        let reach = 0.6 / self.side as f32;
        let corners = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
        Self::from_fn(self.side / 2, |place| {
            let core = corners.iter().map(|corner| self.at(place + *corner * reach)).sum::<Vec3>() / 4.0;
            core.lerp(blurred.at(place), tail_share)
        })
    }
}

pub fn build(panorama: &Panorama, tree: &Quadtree) -> Surface {
    let mut squares = vec![Square::from_fn(TILES[0].side, |place| panorama.light_from(octahedral::direction(place)))];
    let blurred: Vec<Square> = (FIRST_BLURRED..TILES.len()).map(|number| blurred(tree, number)).collect();
    for tail_share in [0.1, 0.3] {
        squares.push(squares[squares.len() - 1].halved(&blurred[0], tail_share));
    }
    squares.extend(blurred);

    let mut texels = vec![[0.0; 4]; SIZE[0] * SIZE[1]];
    for (tile, square) in TILES.iter().zip(&squares) {
        for (y, row) in square.texels.chunks(tile.side).enumerate() {
            for (out, texel) in texels[(tile.y + y) * SIZE[0] + tile.x..].iter_mut().zip(row) {
                *out = texel.extend(1.0).into();
            }
        }
    }
    Surface { width: SIZE[0] as u32, height: SIZE[1] as u32, texels: Texels::Floats(texels.into_flattened()) }
}

fn blurred(tree: &Quadtree, number: usize) -> Square {
    let alpha = 2.0_f32.powi(number as i32 - 8);
    Square::from_fn(TILES[number].side, |place| {
        let axis = octahedral::direction(place);
        if number == MATTE {
            tree.blur(axis, 1.0, |cosine| cosine.max(Vec4::ZERO))
        } else {
            tree.blur(axis, 1.5 * alpha, |cosine| dfg::head_on(alpha, cosine))
        }
    })
}
