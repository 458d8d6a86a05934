//! A large picture is drawn in tiles, and a large tile in bands of rows.
//!
//! A driver clips, snaps and interpolates in the coordinates of its framebuffer, so a pixel depends on where its tile
//! begins and ends. The tiles are therefore always the same, and `--tile-size` only chooses the bands. Each band has the
//! whole tile's projection and viewport, which leaves only the rounding of the shifted rows.

use glam::{DVec2, Vec2, Vec4};

use crate::gl::{Driver, Framebuffer, Gl, Rect};

/// The side of a tile, in pixels of the framebuffer.
pub const TILE_SIZE: u32 = 2048;
/// A tile with no more pixels than this is never split. With four samples they take 40 MiB, which is little beside the
/// driver itself.
const MIN_BAND_PIXELS: u32 = 1280 * 1024;
/// Bands begin at multiples of this, so that the blocks of pixels that a driver shades together stay in place.
const BLOCK_SIDE: u32 = 4;

/// The rows of a tile that are drawn at once.
#[derive(Clone, Copy)]
pub struct Band {
    /// In the picture.
    pub tile: Rect,
    /// From the tile's bottom.
    pub first_row: u32,
    pub rows: u32,
}

impl Band {
    pub fn whole(tile: Rect) -> Self {
        Self { tile, first_row: 0, rows: tile.height }
    }

    /// In the picture.
    pub fn area(self) -> Rect {
        Rect { y: self.tile.y + self.first_row, height: self.rows, ..self.tile }
    }

    /// That of its framebuffer, which has `scale` pixels along each of the picture's.
    pub fn size(self, scale: u32) -> [u32; 2] {
        [self.tile.width * scale, self.rows * scale]
    }

    /// Directs drawing to one layer of such a framebuffer.
    pub fn bind(self, gl: &Gl, framebuffer: &Framebuffer, layer: u32, scale: u32) {
        framebuffer.bind(layer, Rect::sized(self.size(scale)));
        gl.set_viewport_from_row(self.tile.size().map(|side| side * scale), self.first_row * scale);
    }
}

/// In pixels of the framebuffer.
pub fn tile_side(driver: &Driver) -> u32 {
    TILE_SIZE.min(driver.max_texture_size)
}

/// Rows of tiles over `area`, from the bottom up. `scale` is as for a [`Band`].
pub fn tiles(area: Rect, scale: u32, driver: &Driver) -> Vec<Vec<Rect>> {
    let side = ((tile_side(driver) / scale) & !1).max(2);
    let mut rows = Vec::new();
    for y in (0..area.height).step_by(side as usize) {
        let mut row = Vec::new();
        for x in (0..area.width).step_by(side as usize) {
            let (width, height) = (side.min(area.width - x), side.min(area.height - y));
            row.push(Rect { x: area.x + x, y: area.y + y, width, height });
        }
        rows.push(row);
    }
    rows
}

/// Splits rows of tiles into rows of bands. Each band has about as many pixels as a square of `band_side`, or fewer.
pub fn bands(tiles: Vec<Vec<Rect>>, scale: u32, band_side: u32) -> Vec<Vec<Band>> {
    let max_pixels = band_side.saturating_pow(2).max(MIN_BAND_PIXELS);
    let mut bands = Vec::new();
    for row in tiles {
        let Rect { width, height, .. } = row[0];
        let count = (width * height * scale.pow(2)).div_ceil(max_pixels);
        let step = height.div_ceil(count).next_multiple_of(BLOCK_SIDE);
        for first_row in (0..height).step_by(step as usize) {
            let rows = step.min(height - first_row);
            bands.push(row.iter().map(|&tile| Band { tile, first_row, rows }).collect());
        }
    }
    bands
}

/// The values of `u_tile`, which bring a part of the picture into the viewport.
#[derive(Clone, Copy)]
pub struct TileTransform {
    /// The scale (xy) and the shift (zw) in clip space.
    pub crop: Vec4,
    /// The framebuffer's corner in the picture, and picture pixels to one of its own.
    pub place: [f32; 3],
    /// From this draw's sample to the pixel's centre.
    pub to_centre: Vec2,
}

impl TileTransform {
    /// For `band` of a `picture`, drawn at `scale` times its size and sampled `offset` from the pixels' centres.
    pub fn new(picture: [u32; 2], band: Band, scale: u32, offset: Vec2) -> Self {
        let tile = band.tile;
        let (whole, size) = (DVec2::from(picture.map(f64::from)), DVec2::from(tile.size().map(f64::from)));
        let corner = DVec2::new(tile.x.into(), tile.y.into()) + offset.as_dvec2() / f64::from(scale);
        let (zoom, shift) = ((whole / size).as_vec2(), ((whole - 2.0 * corner - size) / size).as_vec2());
        let place = [tile.x as f32, band.area().y as f32, 1.0 / scale as f32];
        Self { crop: Vec4::new(zoom.x, zoom.y, shift.x, shift.y), place, to_centre: -offset }
    }

    /// For drawing all of a target of this size.
    pub fn whole(size: [u32; 2]) -> Self {
        Self::new(size, Band::whole(Rect::sized(size)), 1, Vec2::ZERO)
    }
}
