//! Some of the points that the camera sees, and the way from each to its neighbours.

use super::gbuffer::Point;

pub struct Neighbourhood<'a> {
    pub points: Vec<&'a Point>,
    pub size: [u32; 2],
    /// For each texel, the number of its point, from 1.
    numbers: Vec<u32>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(chosen: impl Iterator<Item = &'a Point>, size: [u32; 2]) -> Self {
        let (mut points, mut numbers) = (Vec::new(), vec![0; size[0] as usize * size[1] as usize]);
        for point in chosen {
            points.push(point);
            numbers[(point.texel[1] * size[0] + point.texel[0]) as usize] = points.len() as u32;
        }
        Self { points, size, numbers }
    }

    /// The index of the point in a texel, which may lie outside the picture.
    #[inline]
    pub fn index_at(&self, x: i32, y: i32) -> Option<usize> {
        let [width, height] = self.size;
        let (x, y) = (u32::try_from(x).ok().filter(|&x| x < width)?, u32::try_from(y).ok().filter(|&y| y < height)?);
        (self.numbers[(y * width + x) as usize] as usize).checked_sub(1)
    }
}
