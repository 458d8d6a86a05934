//! Convex bounding volumes, each known by its support function: how far it reaches in a direction. That one question
//! gives the framing, the clip planes, the floor's height and the rectangle worth drawing.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{BVec3, DAffine3, DVec3, Vec3};

/// The bound of a shape in its own space.
#[derive(Clone)]
pub enum BoundingShape {
    Torus { major: f64, minor: f64 },
    Points(Arc<[Vec3]>),
}

impl BoundingShape {
    /// Many points are replaced by the corners of their boxes in a coarse grid, which keeps
    /// the reach exact along the axes and costs a bounded time to ask.
    pub fn around(points: impl Iterator<Item = Vec3> + Clone) -> Self {
        const CELLS: usize = 24;
        const MAX_EXACT_POINTS: usize = 8192;
        if points.clone().nth(MAX_EXACT_POINTS).is_none() {
            return Self::Points(points.collect());
        }
        let mut whole = Aabb::EMPTY;
        points.clone().for_each(|point| whole.grow(point));
        // The highest points lie just past the last cell.
        let mut boxes = vec![Aabb::EMPTY; (CELLS + 1).pow(3)];
        let size = (whole.high - whole.low).max_element();
        points.for_each(|point| {
            let cell = ((point - whole.low) / size * CELLS as f32).as_uvec3();
            boxes[(cell.z as usize * (CELLS + 1) + cell.y as usize) * (CELLS + 1) + cell.x as usize].grow(point);
        });
        Self::Points(boxes.into_iter().filter(Aabb::has_points).flat_map(Aabb::corners).collect())
    }

    fn support(&self, direction: DVec3) -> f64 {
        match self {
            Self::Torus { major, minor } => major * direction.truncate().length() + minor * direction.length(),
            Self::Points(points) => {
                let mut greatest = f64::MIN;
                for point in points.iter() {
                    let reach = direction.dot(point.as_dvec3());
                    // Quicker than `f64::max`, which must look for NaN.
                    if reach > greatest {
                        greatest = reach;
                    }
                }
                greatest
            }
        }
    }
}

/// An axis-aligned bounding box.
#[derive(Clone, Copy)]
struct Aabb {
    low: Vec3,
    high: Vec3,
}

impl Aabb {
    const EMPTY: Self = Self { low: Vec3::MAX, high: Vec3::MIN };

    #[inline]
    fn grow(&mut self, point: Vec3) {
        self.low = self.low.min(point);
        self.high = self.high.max(point);
    }

    fn has_points(&self) -> bool {
        self.low.x <= self.high.x
    }

    fn corners(self) -> [Vec3; 8] {
        std::array::from_fn(|bits| {
            Vec3::select(BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), self.high, self.low)
        })
    }
}

/// A bound in the world.
#[derive(Clone)]
pub enum BoundingVolume {
    Placed(BoundingShape, DAffine3),
    /// Inside both a ball round `pivot` and, if it turns about one `axis`, a cylinder.
    Swept {
        pivot: DVec3,
        radius: f64,
        cylinder: Option<Cylinder>,
    },
}

#[derive(Clone)]
pub struct Cylinder {
    axis: DVec3,
    radius: f64,
    /// How far it goes from the pivot, against the axis and along it.
    ends: [f64; 2],
}

impl Cylinder {
    /// One about `axis` through `pivot` that holds `volume`.
    fn around(volume: &BoundingVolume, pivot: DVec3, axis: DVec3) -> Self {
        const STEPS: u32 = 32;
        let from_pivot = |direction: DVec3| volume.support(direction) - direction.dot(pivot);
        let (right, up) = axis.any_orthonormal_pair();
        let mut widest: f64 = 0.0;
        for step in 0..STEPS {
            let (sin, cos) = (TAU * f64::from(step) / f64::from(STEPS)).sin_cos();
            widest = widest.max(from_pivot(right * cos + up * sin));
        }
        Self { axis, radius: widest / (PI / f64::from(STEPS)).cos(), ends: [from_pivot(-axis), from_pivot(axis)] }
    }

    /// Measured from the pivot.
    fn support(&self, direction: DVec3) -> f64 {
        let along = direction.dot(self.axis);
        self.radius * (direction - along * self.axis).length() + (-along * self.ends[0]).max(along * self.ends[1])
    }
}

impl BoundingVolume {
    /// The greatest dot product of `direction` with a point inside.
    pub fn support(&self, direction: DVec3) -> f64 {
        match self {
            Self::Placed(shape, placement) => {
                direction.dot(placement.translation) + shape.support(placement.matrix3.transpose() * direction)
            }
            Self::Swept { pivot, radius, cylinder } => {
                let in_cylinder = match cylinder {
                    Some(cylinder) => cylinder.support(direction),
                    None => f64::MAX,
                };
                direction.dot(*pivot) + in_cylinder.min(radius * direction.length())
            }
        }
    }

    /// All that it passes through while it turns about `pivot`: round one unit `axis`, or else anyhow.
    pub fn swept(&self, pivot: DVec3, axis: Option<DVec3>) -> Self {
        let radius = match self {
            Self::Placed(BoundingShape::Points(points), placement) => {
                points.iter().map(|p| placement.transform_point3(p.as_dvec3()).distance(pivot)).fold(0.0, f64::max)
            }
            Self::Placed(BoundingShape::Torus { major, minor }, DAffine3 { matrix3, translation }) => {
                let stretch = DVec3::AXES.map(|axis| (*matrix3 * axis).length());
                let widest = stretch[0].max(stretch[1]);
                major * widest + minor * widest.max(stretch[2]) + translation.distance(pivot)
            }
            Self::Swept { pivot: centre, radius, .. } => radius + centre.distance(pivot),
        };
        let cylinder = axis.map(|axis| Cylinder::around(self, pivot, axis));
        Self::Swept { pivot, radius, cylinder }
    }
}

/// The lowest and highest corners of the box round `volumes`, unless there are none.
pub fn bounds(volumes: &[BoundingVolume]) -> Option<[DVec3; 2]> {
    if volumes.is_empty() {
        return None;
    }
    let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
    for volume in volumes {
        for (index, axis) in DVec3::AXES.into_iter().enumerate() {
            low[index] = low[index].min(-volume.support(-axis));
            high[index] = high[index].max(volume.support(axis));
        }
    }
    Some([low, high])
}
