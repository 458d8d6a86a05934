//! The diff picture: the expected one, dimmed, under a heat map with a box round each region.

use super::Region;
use super::error_map::ErrorMap;
use super::ignore::IgnoreMask;
use crate::picture::{Layout, Picture};

const FORGIVEN: [u8; 3] = [50, 80, 170];
const HATCHING: [u8; 3] = [130, 70, 150];
const FRAME: [u8; 3] = [0, 255, 255];
const GUIDE: [u8; 3] = [0, 150, 150];
/// So few regions get lines out to the picture's edges, which lead the eye to the smallest.
const GUIDED_REGIONS: usize = 3;

struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    fn fill(&mut self, columns: std::ops::Range<usize>, rows: std::ops::Range<usize>, color: [u8; 3]) {
        for row in rows.start..rows.end.min(self.height) {
            self.pixels[row * self.width..][columns.start.min(self.width)..columns.end.min(self.width)].fill(color);
        }
    }

    fn draw_box(&mut self, region: &Region, guided: bool) {
        let stroke = (self.width.max(self.height) / 600).max(1);
        let grown = |start: u32, length: u32| {
            (start as usize).saturating_sub(6 * stroke)..(start + length) as usize + 6 * stroke
        };
        let (columns, rows) = (grown(region.x, region.width), grown(region.y, region.height));
        if guided && 4 * columns.len() < self.width && 4 * rows.len() < self.height {
            let (x, y) = (columns.start.midpoint(columns.end), rows.start.midpoint(rows.end));
            self.fill(0..columns.start, y..y + stroke, GUIDE);
            self.fill(columns.end..usize::MAX, y..y + stroke, GUIDE);
            self.fill(x..x + stroke, 0..rows.start, GUIDE);
            self.fill(x..x + stroke, rows.end..usize::MAX, GUIDE);
        }
        for (x, y) in [(columns.start, rows.start), (columns.end - stroke, rows.end - stroke)] {
            self.fill(columns.clone(), y..y + stroke, FRAME);
            self.fill(x..x + stroke, rows.clone(), FRAME);
        }
    }
}

/// With no field they could not be scored. What only one picture has is red, and what is ignored is hatched.
pub fn draw(
    expected: &Picture,
    actual: &Picture,
    error_map: Option<&ErrorMap>,
    regions: &[Region],
    ignored: Option<&IgnoreMask>,
) -> Picture {
    let (width, height) = (expected.width().max(actual.width()), expected.height().max(actual.height()));
    let mut canvas = Canvas { width: width as usize, height: height as usize, pixels: Vec::new() };
    canvas.pixels.resize(canvas.width * canvas.height, [255, 0, 0]);
    let mut row = vec![[0; 4]; expected.width().min(actual.width()) as usize];
    for (y, out) in
        canvas.pixels.chunks_mut(canvas.width).enumerate().take(expected.height().min(actual.height()) as usize)
    {
        expected.read_rgba(y, 0, &mut row);
        for (out, pixel) in out.iter_mut().zip(&row) {
            let [r, g, b, a] = pixel.map(u32::from);
            *out = [(16 + (2 * r + 5 * g + b) * a / (8 * 255 * 3)) as u8; 3];
        }
        for (x, out) in out.iter_mut().enumerate().filter(|(x, _)| ignored.is_some_and(|all| all.contains(*x, y))) {
            *out = if (x + y) % 8 < 3 { HATCHING } else { HATCHING.map(|channel| channel / 2) };
        }
    }
    for (index, region) in regions.iter().enumerate().take(200) {
        canvas.draw_box(region, index < GUIDED_REGIONS);
    }
    if let Some(error_map) = error_map {
        let span = (error_map.peak() - error_map.level).max(f32::MIN_POSITIVE);
        for (x, y, value) in error_map.pixels() {
            let pixel = &mut canvas.pixels[y * canvas.width + x];
            *pixel = if value > error_map.level && !regions.is_empty() {
                [255, (220.0 * (value - error_map.level) / span) as u8, 0]
            } else {
                let share = (value / error_map.level).min(1.0).sqrt();
                [0, 1, 2].map(|c| (f32::from(pixel[c]) * (1.0 - share) + f32::from(FORGIVEN[c]) * share) as u8)
            };
        }
    }
    Picture::new(width, height, Layout::Rgb8, canvas.pixels.into_flattened())
}
