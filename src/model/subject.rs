//! The part of a model that is worth framing: all of it, unless stray geometry or a ground plane dwarfs the rest.

use glam::DVec3;

/// The rest is dwarfed when the whole is so many times its size.
const DWARFED: f64 = 4.0;

/// An axis-aligned box.
#[derive(Clone, Copy)]
pub struct Region {
    pub low: DVec3,
    pub high: DVec3,
}

impl Region {
    pub fn around(points: impl Iterator<Item = DVec3>) -> Option<Self> {
        let boxes = points.map(|point| Self { low: point, high: point });
        boxes.reduce(|a, b| Self { low: a.low.min(b.low), high: a.high.max(b.high) })
    }

    pub fn contains(&self, point: DVec3) -> bool {
        point.cmpge(self.low).all() && point.cmple(self.high).all()
    }

    pub fn size(&self) -> f64 {
        (self.high - self.low).max_element()
    }

    fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    fn is_dwarfed_by(&self, whole: &Self) -> bool {
        self.size() > 0.0 && self.size() * DWARFED < whole.size()
    }
}

/// Where the bulk of the surface lies, if a little of it lies far away. Points and lines are triangles with no area.
pub fn without_strays(triangles: &[[DVec3; 3]], whole: Region) -> Option<Region> {
    /// The share of the surface that may be stray, on each side.
    const STRAY: f64 = 0.02;
    // The sliver that reaches out to a stray vertex has a large area, but its shortest edge is an ordinary one.
    let weight = |[a, b, c]: [DVec3; 3]| a.distance_squared(b).min(b.distance_squared(c)).min(c.distance_squared(a));
    let mut corners =
        Vec::from_iter(triangles.iter().flat_map(|&it| it.map(|corner| (corner, weight(it).max(1e-200)))));
    let total: f64 = corners.iter().map(|(_, weight)| weight).sum();

    let mut core = whole;
    for axis in 0..3 {
        corners.sort_unstable_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
        let mut passed = 0.0;
        for (corner, weight) in &corners {
            if passed <= STRAY * total {
                core.low[axis] = corner[axis];
            }
            if passed < (1.0 - STRAY) * total {
                core.high[axis] = corner[axis];
            }
            passed += weight;
        }
    }
    let near = core.grown(2.0 * core.size());
    let kept = Region::around(corners.iter().map(|&(corner, _)| corner).filter(|&corner| near.contains(corner)))?;
    // There may be a little more, which the sample missed.
    kept.is_dwarfed_by(&whole).then(|| kept.grown(0.1 * kept.size()))
}

/// Where the things are that stand on a ground plane, if it dwarfs them. `up` is an axis's number.
pub fn without_ground(triangles: &[[DVec3; 3]], up: usize, whole: Region) -> Option<Region> {
    let hair = 1e-5 * whole.size();
    let is_ground = |&&[a, b, c]: &&[DVec3; 3]| {
        let is_level = (a[up] - b[up]).abs().max((a[up] - c[up]).abs()) < hair;
        let is_wide = (b - a).cross(c - a).length() > 1e-4 * whole.size().powi(2);
        // A slab that is any thicker is a product, such as a phone or a circuit board.
        is_level && is_wide && a[up] < whole.low[up] + 0.011 * whole.size()
    };
    let mut heights = Vec::from_iter(triangles.iter().filter(is_ground).map(|corners| corners[0][up]));
    heights.sort_by(f64::total_cmp);
    heights.dedup_by(|a, b| *a - *b < hair);
    // A slab has a bottom and a top.
    heights.into_iter().take(2).find_map(|ground| {
        let standing = triangles.iter().filter(|corners| corners.iter().any(|corner| corner[up] > ground + hair));
        let things = Region::around(standing.flatten().copied()).filter(|things| things.is_dwarfed_by(&whole))?;
        Some(things.grown(0.1 * things.size()))
    })
}
