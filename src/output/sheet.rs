//! A contact sheet: many pictures in a grid, each over its caption.

use image::{Rgba, RgbaImage, imageops};

use super::font::Font;
use crate::error::{Error, Result};
use crate::picture::{Layout, Picture};

/// Pictures are shrunk so that the grid stays within about this many pixels a side.
const MAX_SIDE: u32 = 8192;
const MAX_PICTURES: usize = 4096;
const MIN_CELL_WIDTH: u32 = 112;
const GAP: u32 = 6;
const BACKGROUND: Rgba<u8> = Rgba([24, 24, 24, 255]);

#[derive(Clone, Copy)]
pub struct Grid {
    columns: u32,
    rows: u32,
}

/// One picture, shrunk to fit, with its caption.
pub struct Cell {
    image: RgbaImage,
    caption: Vec<String>,
}

impl Grid {
    /// With no `columns` asked for, the grid is a little wider than tall and as full as can be.
    pub fn new(count: usize, columns: Option<usize>) -> Result<Self> {
        if count > MAX_PICTURES {
            return Err(Error::input(format!("--sheet: {count} pictures are past the limit of {MAX_PICTURES}")));
        }
        let count = count.max(1) as u32;
        let square = f64::from(count).sqrt().ceil() as u32;
        let fullest = (square..=square + square / 2).min_by_key(|&columns| count.next_multiple_of(columns) - count);
        let asked = columns.map(|columns| columns as u32).filter(|&columns| columns.max(count.div_ceil(columns)) <= 64);
        let columns = asked.or(fullest).unwrap_or(square).min(count);
        Ok(Self { columns, rows: count.div_ceil(columns) })
    }

    pub fn cell(self, picture: &Picture, caption: Vec<String>) -> Cell {
        let (width, height) = (picture.width(), picture.height());
        let mut image = RgbaImage::from_pixel(width, height, BACKGROUND);
        imageops::overlay(
            &mut image,
            &RgbaImage::from_raw(width, height, picture.to_rgba8()).unwrap_or_default(),
            0,
            0,
        );
        let excess = (width * self.columns).max(height * self.rows);
        if excess > MAX_SIDE {
            let shrunk = |side: u32| (side * MAX_SIDE / excess).max(1);
            image = imageops::thumbnail(&image, shrunk(width), shrunk(height));
        }
        Cell { image, caption }
    }

    /// A picture that failed leaves its place empty.
    pub fn compose(self, cells: &[Option<Cell>]) -> Picture {
        let most = |measure: fn(&Cell) -> u32| cells.iter().flatten().map(measure).max().unwrap_or(1);
        let (width, height) = (most(|cell| cell.image.width()).max(MIN_CELL_WIDTH), most(|cell| cell.image.height()));
        let font = Font::for_width(width);
        let lines = most(|cell| cell.caption.len() as u32).min(4);
        let pitch = [width + GAP, height + lines * font.height() + 2 * GAP];
        let mut sheet = RgbaImage::from_pixel(self.columns * pitch[0] + GAP, self.rows * pitch[1] + GAP, BACKGROUND);
        for (cell, index) in cells.iter().zip(0..) {
            let Some(Cell { image, caption }) = cell else { continue };
            let (x, y) = (GAP + index % self.columns * pitch[0], GAP + index / self.columns * pitch[1]);
            imageops::replace(
                &mut sheet,
                image,
                (x + (width - image.width()) / 2).into(),
                (y + (height - image.height()) / 2).into(),
            );
            for (text, line) in caption.iter().zip(0..lines) {
                // The end of a long caption is the part that differs.
                let (length, room) = (text.chars().count() as u32, width / font.advance());
                let text: String = text.chars().skip(length.saturating_sub(room) as usize).collect();
                let left = x + (width - length.min(room) * font.advance()) / 2;
                font.draw(&mut sheet, [left, y + height + GAP + line * font.height()], &text);
            }
        }
        let rgb = sheet.pixels().flat_map(|&Rgba([r, g, b, _])| [r, g, b]).collect();
        Picture::new(sheet.width(), sheet.height(), Layout::Rgb8, rgb)
    }
}
