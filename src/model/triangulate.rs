//! Triangles from strips, fans and polygons.

use glam::DVec3;

/// The triangles of a strip. Every other one is turned over, so that all wind one way.
pub fn strip_triangles(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    (2..strip.len()).map(|i| [strip[i - 2 + i % 2], strip[i - 1 - i % 2], strip[i]])
}

/// The triangles of a fan, which all share its first vertex.
pub fn fan_triangles(fan: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    (2..fan.len()).map(|i| [fan[0], fan[i - 1], fan[i]])
}

/// A face, as indices into `positions`. They are all in range.
pub struct Polygon<'a> {
    pub positions: &'a [DVec3],
    pub indices: &'a [u32],
    /// Where among those the corners of each hole begin.
    pub holes: &'a [u32],
}

impl Polygon<'_> {
    /// Adds its triangles: by ear clipping if it is concave, and otherwise as a fan.
    pub fn triangulate(&self, triangles: &mut Vec<[u32; 3]>) {
        let count_before = triangles.len();
        let normal = self.normal();
        if !(self.holes.is_empty() && self.is_convex(normal))
            && let Some(normal) = normal.try_normalize()
        {
            self.clip_ears(normal, triangles);
        }
        if triangles.len() == count_before {
            triangles.extend(fan_triangles(self.indices));
        }
    }

    /// A corner's position, relative to the first. Corners past the last wrap round.
    fn point(&self, corner: usize) -> DVec3 {
        self.positions[self.indices[corner % self.indices.len()] as usize] - self.positions[self.indices[0] as usize]
    }

    /// By Newell's method. Its length is twice the area.
    fn normal(&self) -> DVec3 {
        let mut normal = DVec3::ZERO;
        let outline = self.holes.first().map_or(self.indices.len(), |&start| start as usize);
        for corner in 0..outline {
            normal += self.point(corner).cross(self.point((corner + 1) % outline));
        }
        normal
    }

    fn is_convex(&self, normal: DVec3) -> bool {
        (0..self.indices.len()).all(|corner| self.turn_after(corner).dot(normal) > 0.0)
    }

    /// The cross product of the two edges that follow a corner.
    fn turn_after(&self, corner: usize) -> DVec3 {
        let (a, b, c) = (self.point(corner), self.point(corner + 1), self.point(corner + 2));
        (b - a).cross(c - b)
    }

    fn clip_ears(&self, normal: DVec3, triangles: &mut Vec<[u32; 3]>) {
        let (right, up) = normal.any_orthonormal_pair();
        let projected =
            (0..self.indices.len()).map(|corner| [self.point(corner).dot(right), self.point(corner).dot(up)]);
        let mut corners: Vec<u32> = Vec::new();
        earcut::Earcut::new().earcut(projected, self.holes, &mut corners);
        for &[a, b, c] in corners.as_chunks().0 {
            let (a, b, c) = (a as usize, b as usize, c as usize);
            let mut triangle = [self.indices[a], self.indices[b], self.indices[c]];
            if (self.point(b) - self.point(a)).cross(self.point(c) - self.point(a)).dot(normal) < 0.0 {
                triangle.swap(1, 2);
            }
            triangles.push(triangle);
        }
    }
}
