//! Places the camera and its clip planes, so that the objects fill the picture in every frame.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec2, DVec3, Vec3};

use super::camera::View;
use super::layout::{Object, SceneLayout};
use super::viewing_angle;
use crate::geometry::{BoundingShape, BoundingVolume};
use crate::scene::{Camera, Fit, Projection, Tables};

/// The share of the picture's width or height that framed objects may fill.
const FILL: f64 = 0.88;
/// The same on a fitted floor, leaving room for the shade round them.
const FILL_ON_FLOOR: f64 = 0.78;
/// How much further than its bounds a vertex shader may move an object, in sizes of the scene.
const DISPLACEMENT: f64 = 1.0;

pub fn view(camera: &Camera, tables: &Tables, layout: &SceneLayout<'_>, phase: f64) -> View {
    let target = camera.target.map_or_else(|| layout.centre(), |target| target.get());
    let orbit = tables.animation.as_ref().map_or(0.0, |animation| animation.orbit.0);
    let (mut framed, mut unclipped) = volumes(tables, layout, target, orbit);
    // The cameras of a data set get one depth range in this way, if they are equally far from the objects.
    let frames_sphere = camera.fit == Fit::Sphere || camera.matrix.is_some();
    if frames_sphere {
        framed.iter_mut().chain(&mut unclipped).for_each(|volume| *volume = volume.swept(target, None));
    }

    let [width, height] = tables.image.size.0.map(f64::from);
    let aspect = DVec2::new(width / height, 1.0);
    let (sky_half, centre) = field_of_view(camera, DVec2::new(width, height));
    // What is seen on both sides of the axis.
    let framed_half = sky_half * (1.0 - centre.abs()).max(DVec2::splat(0.05));
    let angles =
        if camera.auto_angle { viewing_angle::choose(camera, layout) } else { [camera.azimuth.0, camera.elevation.0] };
    let given = camera.to_world();
    let axes = given.map_or_else(|| orientation(camera, target, angles), exact_rotation);
    let has_fitted_floor = layout.framed.len() < layout.swept.len();
    let fill = match camera.margin {
        Some(margin) => 1.0 - 2.0 * margin.0,
        None if has_fitted_floor => FILL_ON_FLOOR,
        None => FILL,
    };
    let mut objects = FramedObjects { volumes: framed, target, axes, fill };
    if camera.fit != Fit::Target && camera.eye.is_none() && !frames_sphere {
        objects.centre(camera.projection, framed_half);
    }

    let half_height = objects.half_height(aspect);
    let half_size = match (camera.projection, camera.height) {
        (Projection::Perspective, _) => sky_half,
        (Projection::Orthographic, Some(height)) => aspect * (height.0 / 2.0),
        (Projection::Orthographic, None) => aspect * half_height,
    };
    let eye = match (given, camera.eye, camera.distance) {
        (Some(matrix), ..) => matrix.w_axis.truncate(),
        (_, Some(eye), _) => eye.get(),
        (.., Some(distance)) => objects.target + axes.z_axis * distance.0,
        (None, None, None) => {
            let clearance = half_height * if camera.projection == Projection::Orthographic { 2.0 } else { 1e-3 };
            let in_front_of_all = objects.support(axes.z_axis) + clearance;
            objects.target + axes.z_axis * objects.distance(framed_half).max(in_front_of_all)
        }
    };

    let eye_depth = axes.z_axis.dot(eye);
    let depths =
        |volume: &BoundingVolume| [eye_depth - volume.support(axes.z_axis), eye_depth + volume.support(-axes.z_axis)];
    let slack = if layout.is_displaced() { DISPLACEMENT * 2.0 * half_height } else { 0.0 };
    let (near, far) = clip_planes(camera, unclipped.iter().map(depths).collect(), slack);

    let turn = DMat3::from_rotation_z((orbit * phase).to_radians());
    let to_world = DAffine3::from_mat3_translation(turn * axes, target + turn * (eye - target));
    View {
        from_world: to_world.inverse(),
        projection_kind: camera.projection,
        half_size,
        sky_half_size: sky_half,
        principal_point: centre,
        near,
        far,
    }
}

/// Half the perspective view's sides at depth 1, and where its axis meets the picture, from -1 to 1.
fn field_of_view(camera: &Camera, size: DVec2) -> (DVec2, DVec2) {
    let Some([fx, fy, cx, cy]) = camera.intrinsics.map(|numbers| numbers.map(|number| number.0)) else {
        return (DVec2::new(size.x / size.y, 1.0) * (camera.fov.0.to_radians() / 2.0).tan(), DVec2::ZERO);
    };
    let from_top_left = (DVec2::new(cx, cy) + 0.5) / size;
    (size / 2.0 / DVec2::new(fx, fy), (2.0 * from_top_left - 1.0) * DVec2::new(1.0, -1.0))
}

/// What must be in the picture, and what must lie between the clip planes.
fn volumes(
    tables: &Tables,
    layout: &SceneLayout<'_>,
    target: DVec3,
    orbit: f64,
) -> (Vec<BoundingVolume>, Vec<BoundingVolume>) {
    let mut framed = layout.framed.clone();
    let mut unclipped = layout.swept.clone();
    // A long animation is framed by only some of its poses, and a subject is only a part of its model.
    let reaches_further = |object: &&Object<'_>| object.animated_bounds.is_some() || object.subject_volume().is_some();
    unclipped.extend(layout.objects.iter().filter(reaches_further).map(Object::volume));
    // The axes run out of the picture rather than make the objects small, but they are never clipped.
    let length = tables.axes.as_ref().map_or(1.0, |axes| axes.length.0);
    let tips = BoundingShape::around(Vec3::AXES.into_iter().chain([Vec3::ZERO]));
    let axes = BoundingVolume::Placed(tips, DAffine3::from_scale(DVec3::splat(length)));
    if framed.is_empty() {
        framed.push(axes.clone());
    }
    if tables.axes.is_some() || unclipped.is_empty() {
        unclipped.push(axes);
    }
    // An orbit of the camera is a turn of everything else.
    if orbit != 0.0 {
        for volume in framed.iter_mut().chain(&mut unclipped) {
            *volume = volume.swept(target, Some(DVec3::Z));
        }
    }
    (framed, unclipped)
}

/// What the camera frames, and from which side.
struct FramedObjects {
    volumes: Vec<BoundingVolume>,
    target: DVec3,
    /// Right, up and back toward the viewer.
    axes: DMat3,
    fill: f64,
}

/// From the target.
struct EyeOffset {
    back: f64,
    aside: f64,
}

impl FramedObjects {
    /// How far it reaches from the target.
    fn support(&self, direction: DVec3) -> f64 {
        let support = self.volumes.iter().map(|volume| volume.support(direction)).fold(f64::MIN, f64::max);
        support - direction.dot(self.target)
    }

    /// Moves the target across the view until the margins on opposite sides are equal.
    fn centre(&mut self, projection: Projection, half: DVec2) {
        let sides = [(self.axes.x_axis, half.x), (self.axes.y_axis, half.y)];
        let mut distance = f64::MIN;
        for (side, half) in sides {
            distance = distance.max(self.touching_eye(side, self.fill * half).back);
        }
        let mut shift = DVec3::ZERO;
        for (side, half) in sides {
            shift += match projection {
                Projection::Orthographic => side * (self.support(side) - self.support(-side)) / 2.0,
                Projection::Perspective => side * self.shift_from(distance, side, self.fill * half),
            };
        }
        self.target += shift;
    }

    /// Where the eye is when two planes that open from it at `slope` touch the objects on opposite sides.
    fn touching_eye(&self, side: DVec3, slope: f64) -> EyeOffset {
        let back = self.axes.z_axis;
        let (one, other) = (self.support(side + slope * back), self.support(-side + slope * back));
        EyeOffset { back: (one + other) / (2.0 * slope), aside: (one - other) / 2.0 }
    }

    /// How far aside the eye must be at `distance` for equal margins. It bisects for the slope of the touching planes.
    fn shift_from(&self, distance: f64, side: DVec3, widest_slope: f64) -> f64 {
        let (mut narrow, mut wide) = (0.0, widest_slope);
        for _ in 0..24 {
            let slope = f64::midpoint(narrow, wide);
            if self.touching_eye(side, slope).back > distance {
                narrow = slope;
            } else {
                wide = slope;
            }
        }
        self.touching_eye(side, wide).aside
    }

    /// The direction of each side of the picture, with the part of `sizes` that applies to it.
    fn sides(&self, sizes: DVec2) -> [(DVec3, f64); 4] {
        let (right, up) = (self.axes.x_axis, self.axes.y_axis);
        [(right, sizes.x), (-right, sizes.x), (up, sizes.y), (-up, sizes.y)]
    }

    /// Half the height of the orthographic view that it fills.
    fn half_height(&self, aspect: DVec2) -> f64 {
        let heights = self.sides(aspect).map(|(side, aspect)| self.support(side) / aspect);
        heights.into_iter().fold(0.0, f64::max) / self.fill
    }

    /// How far from the target it fills a perspective view, whose half sizes at depth 1 are `half`.
    fn distance(&self, half: DVec2) -> f64 {
        let distances = self.sides(half).map(|(side, half)| self.support(side / (self.fill * half) + self.axes.z_axis));
        distances.into_iter().fold(0.0, f64::max)
    }
}

/// Columns that point right, up and back toward the viewer.
fn orientation(camera: &Camera, target: DVec3, azimuth_and_elevation: [f64; 2]) -> DMat3 {
    let up = camera.up.get().normalize();
    let tilt = DQuat::from_rotation_arc(DVec3::Z, up);
    let [(sin_a, cos_a), (sin_e, cos_e)] = azimuth_and_elevation.map(|angle| angle.to_radians().sin_cos());
    let (back, right_if_along_up) = match camera.eye {
        Some(eye) => ((eye.get() - target).normalize(), tilt * DVec3::X),
        None => (tilt * DVec3::new(cos_e * cos_a, cos_e * sin_a, sin_e), tilt * DVec3::new(-sin_a, cos_a, 0.0)),
    };
    let right = up.cross(back);
    let right = if right.length() > 1e-9 { right.normalize() } else { right_if_along_up };
    DMat3::from_cols(right, back.cross(right), back)
}

/// A matrix that was printed with few digits is not quite a rotation.
fn exact_rotation(matrix: DMat4) -> DMat3 {
    let back = matrix.z_axis.truncate().normalize();
    let right = matrix.y_axis.truncate().cross(back).normalize();
    DMat3::from_cols(right, back.cross(right), back)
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
