//! The camera: where it stands, what it sees, and its clip planes. All in f64, so that only
//! positions relative to the eye ever reach the driver's floats.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec2, DVec3, DVec4};

use super::layout::{Layout, Object};
use crate::geometry::{Hull, Outline};
use crate::scene::{Camera, Projection, Tables};

/// The share of the picture's width or height that framed objects may fill.
const FILL: f64 = 0.88;
/// The same on a fitted floor, leaving room for the shade round them.
const FILL_ON_FLOOR: f64 = 0.78;
/// How much further than its bounds a vertex shader may move an object, in sizes of the scene.
const DISPLACEMENT: f64 = 1.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lens {
    Perspective,
    Orthographic,
}

pub struct View {
    pub from_world: DAffine3,
    pub lens: Lens,
    /// Half the view's width and height: at depth 1 in perspective, and at any depth otherwise.
    pub half: DVec2,
    /// The same for the sky, which is always seen in perspective.
    pub sky_half: DVec2,
    pub near: f64,
    pub far: f64,
}

fn reach(hulls: &[Hull], direction: DVec3) -> f64 {
    hulls.iter().map(|hull| hull.reach(direction)).fold(f64::MIN, f64::max)
}

/// Columns that point right, up and back toward the viewer.
fn orientation(camera: &Camera, target: DVec3) -> DMat3 {
    let up = camera.up.get().normalize();
    let tilt = DQuat::from_rotation_arc(DVec3::Z, up);
    let [(sin_a, cos_a), (sin_e, cos_e)] =
        [camera.azimuth, camera.elevation].map(|angle| angle.0.to_radians().sin_cos());
    let (back, right_if_along_up) = match camera.eye {
        Some(eye) => ((eye.get() - target).normalize(), tilt * DVec3::X),
        None => (tilt * DVec3::new(cos_e * cos_a, cos_e * sin_a, sin_e), tilt * DVec3::new(-sin_a, cos_a, 0.0)),
    };
    let right = up.cross(back);
    let right = if right.length() > 1e-9 { right.normalize() } else { right_if_along_up };
    DMat3::from_cols(right, back.cross(right), back)
}

impl View {
    pub fn new(tables: &Tables, layout: &Layout<'_>, phase: f64) -> Self {
        let camera = &tables.camera;
        let target = camera.target.map_or_else(|| layout.centre(), |target| target.get());
        let length = tables.axes.as_ref().map(|axes| axes.length.0);
        let axes = Hull::Placed(
            Outline::around(glam::Vec3::AXES.into_iter().chain([glam::Vec3::ZERO])),
            DAffine3::from_scale(DVec3::splat(length.unwrap_or(1.0))),
        );
        // The axes run out of the picture rather than make the objects small, but they are never clipped.
        let (mut rooms, mut framed) = (layout.rooms.clone(), layout.framed.clone());
        let fill = if framed.len() < rooms.len() { FILL_ON_FLOOR } else { FILL };
        framed.extend(framed.is_empty().then(|| axes.clone()));
        rooms.extend((length.is_some() || rooms.is_empty()).then_some(axes));
        let orbit = tables.animation.as_ref().map_or(0.0, |animation| animation.orbit.0);
        if orbit != 0.0 {
            rooms.iter_mut().chain(&mut framed).for_each(|room| *room = room.swept(target, Some(DVec3::Z)));
        }

        let [width, height] = tables.image.size.0.map(f64::from);
        let aspect = DVec2::new(width / height, 1.0);
        let sky_half = aspect * (camera.fov.0.to_radians() / 2.0).tan();
        let frame = orientation(camera, target);
        let from_target = |direction: DVec3| reach(&framed, direction) - direction.dot(target);
        let sides = [(frame.x_axis, 0), (-frame.x_axis, 0), (frame.y_axis, 1), (-frame.y_axis, 1)];
        let widest = |measure: &dyn Fn(DVec3, usize) -> f64| {
            sides.iter().map(|&(side, axis)| measure(side, axis)).fold(0.0, f64::max)
        };
        let fitted_height = widest(&|side, axis| from_target(side) / aspect[axis]) / fill;
        let (lens, half) = match camera.projection {
            Projection::Perspective => (Lens::Perspective, sky_half),
            Projection::Orthographic => {
                (Lens::Orthographic, aspect * camera.height.map_or(fitted_height, |h| h.0 / 2.0))
            }
        };
        let eye = camera.eye.map_or_else(
            || {
                let fitted = widest(&|side, axis| from_target(side / (fill * sky_half[axis]) + frame.z_axis));
                let clear =
                    from_target(frame.z_axis) + fitted_height * if lens == Lens::Orthographic { 2.0 } else { 1e-3 };
                target + frame.z_axis * fitted.max(clear)
            },
            |eye| eye.get(),
        );

        let depths = |room: &Hull| {
            let eye_depth = frame.z_axis.dot(eye);
            [eye_depth - room.reach(frame.z_axis), eye_depth + room.reach(-frame.z_axis)]
        };
        let slack = if layout.is_displaced() { DISPLACEMENT * 2.0 * fitted_height } else { 0.0 };
        let (near, far) = clip_planes(camera, rooms.iter().map(depths).collect(), slack);

        let turn = DMat3::from_rotation_z((orbit * phase).to_radians());
        let to_world = DAffine3::from_mat3_translation(turn * frame, target + turn * (eye - target));
        Self { from_world: to_world.inverse(), lens, half, sky_half, near, far }
    }

    pub fn projection(&self) -> DMat4 {
        let (near, far, scale) = (self.near, self.far, self.half.recip());
        let (z, w) = match self.lens {
            Lens::Perspective => {
                (DVec2::new((far + near) / (near - far), -1.0), DVec2::new(2.0 * far * near / (near - far), 0.0))
            }
            Lens::Orthographic => (DVec2::new(2.0 / (near - far), 0.0), DVec2::new((far + near) / (near - far), 1.0)),
        };
        DMat4::from_cols(
            DVec4::X * scale.x,
            DVec4::Y * scale.y,
            DVec4::new(0.0, 0.0, z.x, z.y),
            DVec4::new(0.0, 0.0, w.x, w.y),
        )
    }

    /// Half the view's height at a depth.
    pub fn half_height_at(&self, depth: f64) -> f64 {
        self.half.y * if self.lens == Lens::Perspective { depth } else { 1.0 }
    }

    /// How far a hull reaches along a direction of view space.
    fn reach(&self, hull: &Hull, direction: DVec3) -> f64 {
        hull.reach(self.from_world.matrix3.transpose() * direction) + direction.dot(self.from_world.translation)
    }

    pub fn is_past_near_plane(&self, hull: &Hull) -> bool {
        -self.reach(hull, DVec3::Z) > self.near
    }

    pub fn is_before_far_plane(&self, hull: &Hull) -> bool {
        self.reach(hull, -DVec3::Z) < self.far
    }

    /// The left, bottom, right and top of what the objects cover, from 0 to 1.
    pub fn cover(&self, objects: &[Object<'_>]) -> [f64; 4] {
        let hulls: Vec<Hull> = objects.iter().map(Object::hull).collect();
        let sides =
            [(-DVec3::X, self.half.x), (-DVec3::Y, self.half.y), (DVec3::X, self.half.x), (DVec3::Y, self.half.y)];
        let [left, bottom, right, top] = sides.map(|(side, half)| {
            let is_within = |edge: f64| {
                hulls.iter().all(|hull| match self.lens {
                    Lens::Perspective => self.reach(hull, side + DVec3::Z * edge * half) <= 0.0,
                    Lens::Orthographic => self.reach(hull, side) <= edge * half,
                })
            };
            // Bisection; `outer` only ever moves to an edge that was shown to hold everything.
            let (mut inner, mut outer) = (-1.0, 1.0);
            for _ in 0..10 {
                let middle = f64::midpoint(inner, outer);
                *(if is_within(middle) { &mut outer } else { &mut inner }) = middle;
            }
            outer
        });
        [-left, -bottom, right, top].map(|edge| 0.5 + 0.5 * edge)
    }
}

/// `depths` holds each object's least and greatest depth.
fn clip_planes(camera: &Camera, mut depths: Vec<[f64; 2]>, slack: f64) -> (f64, f64) {
    /// With the eye among the objects, the near plane is this share of the way to the nearest one's far side.
    const CLOSEST: f64 = 2e-3;
    depths.retain(|[_, far]| *far + slack > 0.0);
    let least = |end: usize| depths.iter().map(|depth| depth[end]).reduce(f64::min).unwrap_or(1.0);
    let near = ((least(0) - slack) * 0.99).max((least(1) + slack) * CLOSEST);
    let far = (depths.iter().map(|[_, far]| *far).reduce(f64::max).unwrap_or(1.0) + slack) * 1.01;
    match (camera.near, camera.far) {
        (Some(near), Some(far)) => (near.0, far.0),
        (Some(near), None) => (near.0, far.max(near.0 * 1.01)),
        (None, Some(far)) => (near.min(far.0 * 0.99), far.0),
        (None, None) => (near, far),
    }
}
