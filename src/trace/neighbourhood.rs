//! Some of the points that the camera sees, and the way from each to its neighbours.

use std::ops::Range;

use super::gbuffer::Point;
use crate::parallel;

pub struct Neighbourhood<'a> {
    /// Row by row.
    pub points: Vec<&'a Point>,
    pub size: [u32; 2],
    /// The sampler's tile has a side of 2 to this power.
    pub tile_levels: u32,
    /// For each texel and for one past the last, how many points come before it.
    before: Vec<u32>,
}

impl<'a> Neighbourhood<'a> {
    /// `rows` has all the points, from left to right in each.
    pub fn new(
        rows: &'a [Vec<Point>],
        size: [u32; 2],
        tile_levels: u32,
        is_wanted: impl Fn(&Point) -> bool + Sync,
    ) -> Self {
        let chosen = parallel::map(rows, |row| {
            let (mut points, mut before) = (Vec::with_capacity(row.len()), Vec::with_capacity(size[0] as usize));
            for point in row.iter().filter(|point| is_wanted(point)) {
                before.resize(point.texel[0] as usize + 1, points.len() as u32);
                points.push(point);
            }
            before.resize(size[0] as usize, points.len() as u32);
            (points, before)
        });
        let mut points = Vec::with_capacity(chosen.iter().map(|(points, _)| points.len()).sum());
        let mut before = Vec::with_capacity(size[0] as usize * size[1] as usize + 1);
        for (in_row, before_in_row) in chosen {
            let in_earlier_rows = points.len() as u32;
            before.extend(before_in_row.into_iter().map(|count| in_earlier_rows + count));
            points.extend(in_row);
        }
        before.push(points.len() as u32);
        Self { points, size, tile_levels, before }
    }

    /// `is_kept` has an item for each point.
    pub fn subset(&self, is_kept: &[bool]) -> Self {
        let (mut points, mut kept_before) = (Vec::new(), Vec::with_capacity(self.points.len() + 1));
        for (&point, is_kept) in self.points.iter().zip(is_kept) {
            kept_before.push(points.len() as u32);
            points.extend(is_kept.then_some(point));
        }
        kept_before.push(points.len() as u32);
        let before = self.before.iter().map(|&count| kept_before[count as usize]).collect();
        Self { points, before, ..*self }
    }

    /// The indices of the points in a stretch of a row, which may reach outside the picture.
    #[inline]
    pub fn indices(&self, columns: Range<i32>, row: i32) -> Range<usize> {
        let [width, height] = self.size.map(|side| side as i32);
        if !(0..height).contains(&row) {
            return 0..0;
        }
        let before = |column: i32| self.before[(row * width + column.clamp(0, width)) as usize] as usize;
        before(columns.start)..before(columns.end)
    }

    #[inline]
    pub fn point_at(&self, x: i32, y: i32) -> Option<&'a Point> {
        self.indices(x..x + 1, y).next().map(|index| self.points[index])
    }
}
