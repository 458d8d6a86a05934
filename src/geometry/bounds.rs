//! Convex bounds, asked only how far they reach in a direction. That one question gives the
//! framing, the clip planes, the floor's height and the rectangle worth drawing.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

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
        const FEW: usize = 8192;
        if points.clone().nth(FEW).is_none() {
            return Self::Points(points.collect());
        }
        let grow = |(low, high): (Vec3, Vec3), point: Vec3| (low.min(point), high.max(point));
        let (low, high) = points.clone().fold((Vec3::MAX, Vec3::MIN), grow);
        // The highest points lie just past the last cell.
        let mut boxes = vec![(Vec3::MAX, Vec3::MIN); (CELLS + 1).pow(3)];
        let size = (high - low).max_element();
        points.for_each(|point| {
            let cell = ((point - low) / size * CELLS as f32).as_uvec3();
            let extent = &mut boxes[(cell.z as usize * (CELLS + 1) + cell.y as usize) * (CELLS + 1) + cell.x as usize];
            *extent = grow(*extent, point);
        });
        boxes.retain(|(low, high)| low.x <= high.x);
        let corner = |(low, high): (Vec3, Vec3), bits: u8| {
            Vec3::select(glam::BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), high, low)
        };
        Self::Points(boxes.into_iter().flat_map(|extent| (0..8).map(move |bits| corner(extent, bits))).collect())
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

impl BoundingVolume {
    /// The greatest dot product of `direction` with a point inside.
    pub fn support(&self, direction: DVec3) -> f64 {
        match self {
            Self::Placed(bounding_shape, placement) => {
                let local = placement.matrix3.transpose() * direction;
                direction.dot(placement.translation)
                    + match bounding_shape {
                        BoundingShape::Torus { major, minor } => {
                            major * local.truncate().length() + minor * local.length()
                        }
                        BoundingShape::Points(points) => {
                            // Quicker than `f64::max`, which must look for NaN.
                            let greater = |most: f64, support: f64| if support > most { support } else { most };
                            points.iter().map(|p| local.dot(p.as_dvec3())).fold(f64::MIN, greater)
                        }
                    }
            }
            Self::Swept { pivot, radius, cylinder } => {
                let in_cylinder = cylinder.as_ref().map_or(f64::MAX, |Cylinder { axis, radius, ends }| {
                    let along = direction.dot(*axis);
                    radius * (direction - along * *axis).length() + (-along * ends[0]).max(along * ends[1])
                });
                direction.dot(*pivot) + in_cylinder.min(radius * direction.length())
            }
        }
    }

    /// All that it passes through while it turns about `pivot`: round one unit `axis`, or else anyhow.
    pub fn swept(&self, pivot: DVec3, axis: Option<DVec3>) -> Self {
        const STEPS: u32 = 32;
        let from_pivot = |direction: DVec3| self.support(direction) - direction.dot(pivot);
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
        let cylinder = axis.map(|axis| {
            let (right, up) = axis.any_orthonormal_pair();
            let angles = (0..STEPS).map(|step| (TAU * f64::from(step) / f64::from(STEPS)).sin_cos());
            let widest = angles.map(|(sin, cos)| from_pivot(right * cos + up * sin)).fold(0.0, f64::max);
            Cylinder { axis, radius: widest / (PI / f64::from(STEPS)).cos(), ends: [-axis, axis].map(from_pivot) }
        });
        Self::Swept { pivot, radius, cylinder }
    }
}

/// The lowest and highest corners of the box round `hulls`, unless there are none.
pub fn bounds(volumes: &[BoundingVolume]) -> Option<[DVec3; 2]> {
    let support = |direction: DVec3| volumes.iter().map(|volume| volume.support(direction)).fold(f64::MIN, f64::max);
    (!volumes.is_empty())
        .then(|| [-1.0, 1.0].map(|sign| DVec3::from(DVec3::AXES.map(|axis| sign * support(sign * axis)))))
}
