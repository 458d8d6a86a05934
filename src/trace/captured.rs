//! What rays need of a scene, and only GL can work out.

use std::collections::HashMap;

use glam::Vec4;

use crate::geometry::Mesh;
use crate::texture::Surface;

/// Renderables are numbered as in `Stage::all_renderables`.
#[derive(Default)]
pub struct Captured {
    /// By renderable: its mesh as its vertex shader leaves it.
    pub meshes: HashMap<usize, Mesh>,
    /// By renderable: what the user's fragment shader draws.
    pub colors: HashMap<usize, TriangleAtlas>,
    /// By asset: the top level of a texture that has a scene in it.
    pub textures: HashMap<u64, Surface>,
}

/// A square cell for each triangle, which fills the lower left half of it. Alpha is 0 where it was discarded.
pub struct TriangleAtlas {
    pub texels: Surface,
    /// Texels along a cell's side.
    pub cell_side: u32,
}

impl TriangleAtlas {
    /// `weights` are those of the second and third corners, and have a sum below 1.
    pub fn get(&self, triangle: u32, weights: [f32; 2]) -> Vec4 {
        let (side, columns) = (self.cell_side, self.texels.width / self.cell_side);
        let [x, y] = weights.map(|weight| ((weight * side as f32) as u32).min(side - 1));
        self.texels.get(triangle % columns * side + x, triangle / columns * side + y).into()
    }
}
