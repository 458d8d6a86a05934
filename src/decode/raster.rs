//! Pixels as a decoder gives them.

use super::exif::Orientation;

pub struct Raster {
    pub width: u32,
    pub height: u32,
    /// Grey, grey and alpha, RGB or RGBA.
    pub channels: usize,
    /// Rows from the top down.
    pub samples: RasterData,
    /// What its EXIF orientation asks for.
    pub orientation: Orientation,
}

pub enum RasterData {
    Bytes(Vec<u8>),
    Shorts(Vec<u16>),
    Floats(Vec<f32>),
}

impl Raster {
    /// The picture as a viewer shows it.
    pub fn upright(self) -> Self {
        if self.orientation == Orientation::default() {
            return self;
        }
        let samples = match &self.samples {
            RasterData::Bytes(bytes) => RasterData::Bytes(self.reoriented(bytes)),
            RasterData::Shorts(shorts) => RasterData::Shorts(self.reoriented(shorts)),
            RasterData::Floats(floats) => RasterData::Floats(self.reoriented(floats)),
        };
        let (width, height) = self.upright_size();
        Self { width, height, channels: self.channels, samples, orientation: Orientation::default() }
    }

    fn upright_size(&self) -> (u32, u32) {
        if self.orientation.transposes { (self.height, self.width) } else { (self.width, self.height) }
    }

    fn reoriented<T: Copy>(&self, stored: &[T]) -> Vec<T> {
        let (width, height) = self.upright_size();
        let mut upright = Vec::with_capacity(stored.len());
        for y in 0..height {
            for x in 0..width {
                let (column, row) = if self.orientation.transposes { (y, x) } else { (x, y) };
                let column = if self.orientation.reverses_rows { self.width - 1 - column } else { column };
                let row = if self.orientation.reverses_columns { self.height - 1 - row } else { row };
                let pixel = row as usize * self.width as usize + column as usize;
                upright.extend_from_slice(&stored[pixel * self.channels..][..self.channels]);
            }
        }
        upright
    }

    pub fn into_rgba(self) -> RasterData {
        match self.samples {
            RasterData::Bytes(bytes) => RasterData::Bytes(to_rgba(bytes, self.channels, u8::MAX)),
            RasterData::Shorts(shorts) => RasterData::Shorts(to_rgba(shorts, self.channels, u16::MAX)),
            RasterData::Floats(floats) => RasterData::Floats(to_rgba(floats, self.channels, 1.0)),
        }
    }
}

/// Grey or colour samples, with or without alpha, as RGBA.
pub fn to_rgba<T: Copy>(samples: Vec<T>, channels: usize, opaque: T) -> Vec<T> {
    let pixels: Vec<[T; 4]> = match channels {
        1 => samples.iter().map(|&grey| [grey, grey, grey, opaque]).collect(),
        2 => samples.as_chunks().0.iter().map(|&[grey, alpha]| [grey, grey, grey, alpha]).collect(),
        3 => samples.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, opaque]).collect(),
        _ => return samples,
    };
    pixels.into_flattened()
}

/// NaN or infinity in one texel would spread through every filter.
#[inline]
pub fn finite(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(-1e9, 1e9) }
}
