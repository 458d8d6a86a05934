//! Finds the pixels that a torus's silhouette crosses, and the triangles that reach into them.
//! In any other pixel every sample lies on one smooth sheet of the surface, so one sample is enough.

use std::ops::Range;

use glam::{Mat4, Vec2, Vec3, Vec4Swizzles};

use crate::geometry::{Mesh, torus};

/// Samples keep 1/8 of a pixel from its sides, so an edge that parts two of them is inside it for longer than this.
const STEP: f32 = 0.2;

pub struct Silhouette {
    /// The triangles that face the eye.
    pub fronts: Vec<[u32; 3]>,
    /// Those of them that reach into a crossed pixel.
    pub border: Vec<[u32; 3]>,
    size: [u32; 2],
    /// A bit for each pixel, the bottom row first.
    crossed: Vec<u64>,
}

impl Silhouette {
    /// The mesh is a torus of these `segments` that lies wholly in front of the eye, and does not pass through itself.
    /// Gives up if it reaches far outside the picture, where floats would be too coarse.
    pub fn find(mesh: &Mesh, segments: [u32; 2], to_clip: Mat4, mirrored: bool, size: [u32; 2]) -> Option<Self> {
        let half = Vec2::from(size.map(|side| side as f32 / 2.0));
        let project = |position: &[f32; 3]| {
            let clip = to_clip * Vec3::from(*position).extend(1.0);
            (clip.xy() / clip.w + 1.0) * half
        };
        let points: Vec<Vec2> = mesh.positions.iter().map(project).collect();
        if !points.iter().all(|point| (*point - half).abs().cmplt(3.0 * half).all()) {
            return None;
        }
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| points[vertex as usize]);
        let places: Vec<u32> =
            (0..points.len() as u32).map(|vertex| torus::first_at_same_place(vertex, segments)).collect();
        let place = |vertex: u32| places[vertex as usize] as usize;

        let (mut fronts, mut touches_back) = (Vec::new(), vec![false; points.len()]);
        for triangle in &mesh.triangles {
            let [a, b, c] = corners(triangle);
            if ((b - a).perp_dot(c - a) > 0.0) != mirrored {
                fronts.push(*triangle);
            } else {
                triangle.iter().for_each(|&vertex| touches_back[place(vertex)] = true);
            }
        }
        let crossed = vec![0; size[0].div_ceil(64) as usize * size[1] as usize];
        let mut found = Self { fronts: Vec::new(), border: Vec::new(), size, crossed };
        for (from, to) in fronts.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
            if touches_back[place(from)] && touches_back[place(to)] {
                found.cross(points[from as usize], points[to as usize]);
            }
        }
        let border =
            fronts.iter().copied().filter(|triangle| found.is_touched_by(corners(triangle), mirrored)).collect();
        Some(Self { fronts, border, ..found })
    }

    fn word(&self, x: u32, y: u32) -> usize {
        (y * self.size[0].div_ceil(64) + x / 64) as usize
    }

    fn cross(&mut self, from: Vec2, to: Vec2) {
        let steps = (from.distance(to) / STEP) as u32 + 1;
        for point in (0..=steps).map(|step| from.lerp(to, step as f32 / steps as f32)) {
            let (x, y) = (point.x as u32, point.y as u32);
            if point.min_element() >= 0.0 && x < self.size[0] && y < self.size[1] {
                let word = self.word(x, y);
                self.crossed[word] |= 1 << (x % 64);
            }
        }
    }

    /// Calls `visit` for each crossed pixel in a part of the picture, until it returns true.
    pub fn any_pixel(&self, columns: Range<u32>, rows: Range<u32>, mut visit: impl FnMut(u32, u32) -> bool) -> bool {
        for y in rows {
            for start in (columns.start / 64..columns.end.div_ceil(64)).map(|word| 64 * word) {
                let mut bits = self.crossed[self.word(start, y)] & u64::MAX << columns.start.saturating_sub(start);
                while bits != 0 && start + bits.trailing_zeros() < columns.end {
                    if visit(start + bits.trailing_zeros(), y) {
                        return true;
                    }
                    bits &= bits - 1;
                }
            }
        }
        false
    }

    fn is_touched_by(&self, [a, b, c]: [Vec2; 3], mirrored: bool) -> bool {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let [columns, rows] = [0, 1].map(|axis| low[axis] as u32..(high[axis] as u32 + 1).min(self.size[axis]));
        let edges = if mirrored { [(b, a), (c, b), (a, c)] } else { [(a, b), (b, c), (c, a)] };
        self.any_pixel(columns, rows, |x, y| {
            let centre = Vec2::new(x as f32, y as f32) + 0.5;
            // Some corner of the pixel is on the inner side of every edge.
            edges
                .iter()
                .all(|&(from, to)| (to - from).perp_dot(centre - from) >= -0.5 * (to - from).abs().element_sum())
        })
    }
}
