//! The space that the shadow casters take up, and an orthographic frustum onto it.

use glam::{DAffine3, DMat3, DMat4, DVec3};

use crate::geometry::{BoundingVolume, bounds};
use crate::stage::camera::View;
use crate::stage::layout::{Object, ObjectKind, SceneLayout};

/// How many times larger the maps' window is when a vertex shader may move something out of its bounds.
const ROOM_FOR_DISPLACEMENT: f64 = 2.5;
/// Texels at each side of a map that are left free.
const BORDER: f64 = 2.0;

/// What the maps must cover: everything but the ground, which is the largest plane.
///
/// A plane cannot shade itself. So every shadow has a caster or a receiver among the others, and its ray passes through
/// their window. The ground is still drawn into the maps, but its size costs them no sharpness.
pub struct Casters<'a> {
    volumes: Vec<&'a BoundingVolume>,
    /// The middle of their box, in the world.
    pub centre: DVec3,
    /// Half its diagonal.
    pub radius: f64,
    slack: f64,
    pub view_to_world: DAffine3,
}

/// A plane's normal times its area.
fn area_vector(plane: &Object<'_>) -> DVec3 {
    plane.placement.matrix3.x_axis.cross(plane.placement.matrix3.y_axis)
}

fn largest_flat_plane(objects: &[Object<'_>]) -> Option<usize> {
    let is_flat =
        |&index: &usize| objects[index].kind == ObjectKind::Plane && objects[index].material.vertex_shader.is_none();
    let area = |index: usize| area_vector(&objects[index]).length();
    (0..objects.len()).filter(is_flat).max_by(|&a, &b| area(a).total_cmp(&area(b)))
}

impl<'a> Casters<'a> {
    pub fn new(layout: &'a SceneLayout<'_>, view: &View) -> Option<Self> {
        let objects = &layout.objects;
        let ground = largest_flat_plane(objects);
        let mut volumes: Vec<&BoundingVolume> = Vec::new();
        let mut has_shadow_catcher = false;
        for (index, object) in objects.iter().enumerate() {
            if object.kind == ObjectKind::ShadowCatcher {
                has_shadow_catcher = true;
            } else if Some(index) != ground {
                volumes.push(&layout.swept[index]);
            }
        }
        // A catcher has no part in the window, so a plane that shades only a catcher must be covered after all.
        if let Some(ground) = ground.filter(|_| has_shadow_catcher || volumes.is_empty()) {
            volumes.push(&layout.swept[ground]);
        }

        let [low, high] = bounds(&volumes.iter().copied().cloned().collect::<Vec<_>>())?;
        let centre = low.midpoint(high);
        let slack = if layout.is_displaced() { ROOM_FOR_DISPLACEMENT } else { 1.0 };
        let radius = slack * low.distance(high) / 2.0;
        Some(Self { volumes, centre, radius, slack, view_to_world: view.from_world.inverse() })
    }

    fn support(&self, direction: DVec3) -> f64 {
        self.volumes.iter().map(|volume| volume.support(direction)).fold(f64::MIN, f64::max)
    }

    /// A square window round them, seen from far along a world direction, for a map of `side` texels.
    pub fn window(&self, toward_light: DVec3, side: u32) -> OrthographicWindow {
        let axes = frame_toward(toward_light);
        let directions = [axes.x_axis, axes.y_axis, axes.z_axis];
        let high = DVec3::from(directions.map(|direction| self.support(direction)));
        let low = DVec3::from(directions.map(|direction| -self.support(-direction)));
        let half_sizes =
            ((high - low) / 2.0).max(DVec3::splat(1e-3 * self.radius)) + (self.slack - 1.0) / self.slack * self.radius;
        let half_side = half_sizes.x.max(half_sizes.y) * f64::from(side) / (f64::from(side) - 2.0 * BORDER);
        let to_world = DAffine3::from_mat3_translation(axes, axes * low.midpoint(high));
        OrthographicWindow {
            from_view: to_world.inverse() * self.view_to_world,
            half_side,
            half_depth: 1.01 * half_sizes.z,
        }
    }
}

/// Right, up and the direction itself. It turns smoothly with the direction, except straight down.
pub fn frame_toward(direction: DVec3) -> DMat3 {
    DMat3::from_quat(glam::DQuat::from_rotation_arc(DVec3::Z, direction))
}

pub struct OrthographicWindow {
    /// To a space with its origin in the window's middle, and +Z toward the light.
    pub from_view: DAffine3,
    pub half_side: f64,
    pub half_depth: f64,
}

impl OrthographicWindow {
    /// A map stores 1 − z of clip space as the height: 0 at the window's far end, and 2 at its near one.
    pub fn projection(&self) -> DMat4 {
        DMat4::from_scale(DVec3::new(self.half_side, self.half_side, -self.half_depth).recip())
            * DMat4::from(self.from_view)
    }
}
