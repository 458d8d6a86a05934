//! What the camera sees. All in f64, so that only positions relative to the eye ever reach the driver's floats.

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4};

use crate::geometry::BoundingVolume;
use crate::picture::Camera;
use crate::scene::Projection;

pub struct View {
    pub from_world: DAffine3,
    pub projection_kind: Projection,
    /// Half the view's width and height: at depth 1 in perspective, and at any depth otherwise.
    pub half_size: DVec2,
    /// The same for the sky, which is always seen in perspective.
    pub sky_half_size: DVec2,
    /// Where the camera's axis meets the picture, from -1 to 1.
    pub principal_point: DVec2,
    pub near: f64,
    pub far: f64,
}

impl View {
    pub fn projection(&self) -> DMat4 {
        let (near, far, scale) = (self.near, self.far, self.half_size.recip());
        let (z, w) = match self.projection_kind {
            Projection::Perspective => {
                (DVec2::new((far + near) / (near - far), -1.0), DVec2::new(2.0 * far * near / (near - far), 0.0))
            }
            Projection::Orthographic => {
                (DVec2::new(2.0 / (near - far), 0.0), DVec2::new((far + near) / (near - far), 1.0))
            }
        };
        DMat4::from_cols(
            DVec4::X * scale.x,
            DVec4::Y * scale.y,
            DVec4::new(0.0 - self.principal_point.x, 0.0 - self.principal_point.y, z.x, z.y),
            DVec4::new(0.0, 0.0, w.x, w.y),
        )
    }

    /// As other programs take it, for a picture of this size.
    pub fn describe(&self, size: [u32; 2]) -> Camera {
        let half_picture = DVec2::from(size.map(f64::from)) / 2.0;
        let focal = half_picture / self.half_size;
        let centre = half_picture * (1.0 + self.principal_point * DVec2::new(1.0, -1.0)) - 0.5;
        let is_perspective = self.projection_kind == Projection::Perspective;
        // The driver gets no more digits, and without them the planes of equally distant views are equal.
        let [near, far] = [self.near, self.far].map(|distance| f64::from(distance as f32));
        Camera {
            matrix: rows(self.from_world.inverse()),
            intrinsics: is_perspective.then_some([focal.x, focal.y, centre.x, centre.y]),
            height: (!is_perspective).then_some(2.0 * self.half_size.y),
            near,
            far,
        }
    }

    /// Half the view's height at a depth.
    pub fn half_height_at(&self, depth: f64) -> f64 {
        self.half_size.y * if self.projection_kind == Projection::Perspective { depth } else { 1.0 }
    }

    /// Half the width of a line at a depth: 1.5 pixels, and in proportion in a large picture.
    pub fn line_radius(&self, depth: f64, picture_height: u32) -> f64 {
        let width_in_pixels = (f64::from(picture_height) / 384.0).max(1.5);
        self.half_height_at(depth) * width_in_pixels / f64::from(picture_height)
    }

    /// The support function in view space: how far a volume reaches along a direction.
    fn support(&self, volume: &BoundingVolume, direction: DVec3) -> f64 {
        volume.support(self.from_world.matrix3.transpose() * direction) + direction.dot(self.from_world.translation)
    }

    pub fn is_past_near_plane(&self, volume: &BoundingVolume) -> bool {
        -self.support(volume, DVec3::Z) > self.near
    }

    pub fn is_before_far_plane(&self, volume: &BoundingVolume) -> bool {
        self.support(volume, -DVec3::Z) < self.far
    }

    /// The left, bottom, right and top of what the volumes cover, from 0 to 1.
    pub fn screen_bounds(&self, volumes: &[BoundingVolume]) -> [f64; 4] {
        let sides = [
            (-DVec3::X, self.half_size.x),
            (-DVec3::Y, self.half_size.y),
            (DVec3::X, self.half_size.x),
            (DVec3::Y, self.half_size.y),
        ];
        let [left, bottom, right, top] = sides.map(|(side, half_size)| self.extent(volumes, side, half_size));
        [-left, -bottom, right, top].map(|edge| 0.5 + 0.5 * edge)
    }

    /// How far the volumes reach toward one side of the picture, in normalised device coordinates, found by bisection.
    fn extent(&self, volumes: &[BoundingVolume], side: DVec3, half_size: f64) -> f64 {
        // `outer` only ever moves to an edge that was shown to hold everything.
        let (mut inner, mut outer) = (-1.0, 1.0);
        for _ in 0..10 {
            let middle = f64::midpoint(inner, outer);
            if volumes.iter().all(|volume| self.is_within(volume, side, middle, half_size)) {
                outer = middle;
            } else {
                inner = middle;
            }
        }
        outer
    }

    fn is_within(&self, volume: &BoundingVolume, side: DVec3, edge: f64, half_size: f64) -> bool {
        match self.projection_kind {
            Projection::Perspective => self.support(volume, side + DVec3::Z * edge * half_size) <= 0.0,
            Projection::Orthographic => self.support(volume, side) <= edge * half_size,
        }
    }
}

pub fn rows(transform: DAffine3) -> [[f64; 4]; 4] {
    // Adding zero turns -0 into 0.
    DMat4::from(transform).transpose().to_cols_array_2d().map(|row| row.map(|number| number + 0.0))
}
