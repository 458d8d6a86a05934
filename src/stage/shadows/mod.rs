//! Where each shadow map looks from. Maps are fitted to all the space that the objects sweep, and their directions are
//! fixed in the world, so shadows hold still through an animation.

mod bounce;
mod light_maps;
mod sky_maps;

pub use light_maps::{LightMaps, MapLens};
pub use sky_maps::{SkyMap, SkyMaps};

use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::camera::View;
use super::layout::Arrangement;
use super::lights::Lighting;
use crate::geometry::{BoundingVolume, bounds};
use crate::scene::{Pass, Tables};

/// How many times larger the maps' window is when a vertex shader may move something out of its bounds.
const ROOM_FOR_DISPLACEMENT: f64 = 2.5;
/// Texels at each side of a map that are left free.
const BORDER: f64 = 2.0;

#[derive(Default)]
pub struct Shadows {
    pub lights: Option<LightMaps>,
    pub sky: Option<SkyMaps>,
}

impl Shadows {
    pub fn new(tables: &Tables, arrangement: &Arrangement<'_>, view: &View, lighting: &Lighting) -> Self {
        let (Some(keys), Pass::Color) = (&tables.shadows, tables.image.pass) else { return Self::default() };
        let Some(casters) = Casters::new(arrangement, view) else { return Self::default() };
        Self {
            lights: LightMaps::new(&casters, &lighting.lights, keys.quality, tables.image.size.0),
            sky: SkyMaps::new(&casters, lighting, keys.quality),
        }
    }
}

/// What the maps must cover: everything but the ground, which is the largest plane.
///
/// A plane cannot shade itself. So every shadow has a caster or a receiver among the others, and its ray passes through
/// their window. The ground is still drawn into the maps, but its size costs them no sharpness.
struct Casters<'a> {
    volumes: Vec<&'a BoundingVolume>,
    ground: Option<Ground>,
    /// The middle of their box, in the world.
    centre: DVec3,
    /// Half its diagonal.
    radius: f64,
    slack: f64,
    view_to_world: DAffine3,
}

#[derive(Clone, Copy)]
struct Ground {
    object: u32,
    /// In the world, on the side of the other objects.
    normal: DVec3,
    albedo: glam::Vec3,
}

impl<'a> Casters<'a> {
    fn new(arrangement: &'a Arrangement<'_>, view: &View) -> Option<Self> {
        let objects = &arrangement.objects;
        let area = |index: usize| {
            let axes = objects[index].placement.matrix3;
            axes.x_axis.cross(axes.y_axis).length()
        };
        let is_flat_caster =
            |&index: &usize| !objects[index].is_catcher && objects[index].material.vertex_shader.is_none();
        let ground = arrangement.planes().filter(is_flat_caster).max_by(|&a, &b| area(a).total_cmp(&area(b)));
        let others = (0..objects.len()).filter(|&index| Some(index) != ground && !objects[index].is_catcher);
        let mut volumes: Vec<&BoundingVolume> = others.map(|index| &arrangement.swept[index]).collect();
        // A catcher has no part in the window, so a plane that shades only a catcher must be covered after all.
        let has_catcher = objects.iter().any(|object| object.is_catcher);
        if let Some(ground) = ground.filter(|_| has_catcher || volumes.is_empty()) {
            volumes.push(&arrangement.swept[ground]);
        }

        let [low, high] = bounds(&volumes.iter().copied().cloned().collect::<Vec<_>>())?;
        let centre = low.midpoint(high);
        let ground = ground.map(|index| {
            let placement = objects[index].placement;
            let normal = placement.matrix3.x_axis.cross(placement.matrix3.y_axis).normalize();
            let is_below = (centre - placement.translation).dot(normal) < 0.0;
            let albedo = objects[index].material.color().rgb(crate::scene::ColorSpace::Linear).into();
            Ground { object: index as u32 + 1, normal: if is_below { -normal } else { normal }, albedo }
        });
        let slack = if arrangement.is_displaced() { ROOM_FOR_DISPLACEMENT } else { 1.0 };
        let radius = slack * low.distance(high) / 2.0;
        Some(Self { volumes, ground, centre, radius, slack, view_to_world: view.from_world.inverse() })
    }

    fn support(&self, direction: DVec3) -> f64 {
        self.volumes.iter().map(|volume| volume.support(direction)).fold(f64::MIN, f64::max)
    }

    /// A square window round them, seen from far along a world direction, for a map of `side` texels.
    fn window(&self, toward_light: DVec3, side: u32) -> OrthographicWindow {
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
fn frame_toward(direction: DVec3) -> DMat3 {
    DMat3::from_quat(glam::DQuat::from_rotation_arc(DVec3::Z, direction))
}

struct OrthographicWindow {
    /// To a space with its origin in the window's middle, and +Z toward the light.
    from_view: DAffine3,
    half_side: f64,
    half_depth: f64,
}

impl OrthographicWindow {
    /// A map stores 1 − z of clip space as the height: 0 at the window's far end, and 2 at its near one.
    fn projection(&self) -> DMat4 {
        DMat4::from_scale(DVec3::new(self.half_side, self.half_side, -self.half_depth).recip())
            * DMat4::from(self.from_view)
    }
}
