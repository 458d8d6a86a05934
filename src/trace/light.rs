//! Traces each kind of light in turn, and lays the results out for `shaders/traced_light.glsl`.

use glam::{UVec2, Vec4};

use super::budget::Budget;
use super::captured::Captured;
use super::catcher::{self, CaughtLight};
use super::gbuffer::Point;
use super::job::{Job, Rows};
use super::sampler::Sampler;
use super::specular::{self, Lobe};
use super::world::{BvhCache, World};
use crate::ibl::luminance;
use crate::parallel;
use crate::scene::Shading;
use crate::stage::Stage;
use crate::timings::Timings;

/// One image of the result: four numbers for each texel, from the bottom row up.
pub type Plane = Vec<Vec4>;

/// The shader says what each plane holds.
pub struct TracedLight {
    /// The texels across the whole picture.
    pub grid: [u32; 2],
    /// The part of those that the planes hold.
    pub area: Area,
    /// The planes of the opaque surfaces, and then those of the translucent ones in front if there are any.
    pub layers: Vec<Vec<Plane>>,
    /// None if no catcher shows the environment's shadows.
    pub caught: Option<CaughtLight>,
}

impl TracedLight {
    /// One with nothing in it, for which a driver compiles the same code as for the stage's own.
    pub fn blank(stage: &Stage) -> Self {
        let area = Area::around(&[], UVec2::ONE);
        let caught = Budget::for_catchers(stage).map(|budget| CaughtLight::open(budget.size));
        Self { grid: [1, 1], area, layers: vec![vec![area.blank(Vec4::W)]], caught }
    }
}

#[derive(Clone, Copy)]
pub struct Area {
    pub corner: UVec2,
    pub size: UVec2,
}

impl Area {
    /// It has a border of empty texels where the grid has room. No side is a power of two, because llvmpipe would compile
    /// every shader again for that.
    fn around(layers: &[Rows], grid: UVec2) -> Self {
        let ends = layers.iter().flatten().flat_map(|row| row.first().into_iter().chain(row.last()));
        let (mut low, mut high) = (grid - 1, UVec2::ZERO);
        for texel in ends.map(|point| UVec2::from(point.texel)) {
            (low, high) = (low.min(texel), high.max(texel));
        }
        let corner = low.min(high).saturating_sub(UVec2::ONE);
        let size = ((high + 2).min(grid) - corner).max(UVec2::splat(3));
        Self { corner, size: size.map(|side| side + u32::from(side.is_power_of_two())) }
    }

    fn blank(&self, value: Vec4) -> Plane {
        vec![value; self.size.element_product() as usize]
    }

    fn index(&self, point: &Point) -> usize {
        let place = UVec2::from(point.texel) - self.corner;
        (place.y * self.size.x + place.x) as usize
    }
}

pub fn trace(stage: &Stage, captured: &Captured, cache: &mut BvhCache, timings: &mut Timings) -> TracedLight {
    let world = World::new(stage, captured, cache);
    timings.lap("BVH");
    let budget = Budget::for_objects(stage);
    let steps = budget.bounces + 1 + specular::STEPS;
    let sampler = Sampler::new(budget.paths_in_a_tile(), steps, world.sky.map(|sky| sky.distribution));
    let job = Job::new(&world, &sampler, &stage.view, budget);

    let points = camera_points(&job);
    let area = Area::around(&points, budget.size.into());
    timings.lap("camera rays");
    let for_objects = || points.iter().map(|points| Layer { job: &job, points, area }.planes(stage)).collect();
    let for_catchers = || {
        let catchers_job = Job::new(&world, &sampler, &stage.view, Budget::for_catchers(stage)?);
        let opaque = job.select(&points[0], |point| !job.part(point).renderable.is_translucent);
        Some(catcher::trace(&catchers_job, &opaque))
    };
    // Each has steps that only one core can work on, so they run at once, and `--timings` counts them together.
    let (layers, caught) = parallel::join(for_objects, for_catchers);
    timings.lap("light rays");
    TracedLight { grid: budget.size, area, layers, caught }
}

/// Those of the back layer, and then those of the front one if it has any.
fn camera_points(job: &Job<'_>) -> Vec<Rows> {
    let [width, height] = job.budget.size;
    let rows = parallel::map(0..height, |y| {
        let (mut tracer, mut layers) = (job.tracer(), [Vec::with_capacity(width as usize), Vec::new()]);
        for x in 0..width {
            tracer.look(&job.camera, [x, y], &mut layers);
        }
        layers[0].shrink_to_fit();
        layers.into()
    });
    let (back, front): (Rows, Rows) = rows.into_iter().unzip();
    if front.iter().all(Vec::is_empty) { vec![back] } else { vec![back, front] }
}

struct Layer<'a> {
    job: &'a Job<'a>,
    points: &'a Rows,
    area: Area,
}

impl Layer<'_> {
    fn planes(&self, stage: &Stage) -> Vec<Plane> {
        let diffuse = self.diffuse();
        let reflection = self.reflection(&diffuse);
        let mut planes = vec![self.guide(), diffuse, reflection];
        if !self.job.world.suns().is_empty() {
            planes.push(self.suns());
        }
        if stage.has_transmission() {
            planes.extend(self.transmission());
        }
        planes
    }

    /// Whether the environment's shadows show on it.
    fn is_shaded(&self, point: &Point) -> bool {
        let (world, material) = (self.job.world, &self.job.part(point).renderable.material);
        let is_lit = material.shading != Shading::Unlit || material.has_own_shader();
        world.has_shadows && world.sky.is_some() && is_lit
    }

    fn guide(&self) -> Plane {
        let from_view = self.job.world.from_view;
        let to_view = from_view.inverse().as_affine3a();
        let turn_to_view = from_view.matrix3.transpose() / from_view.matrix3.x_axis.length();
        let turn_to_view = glam::Mat3A::from(turn_to_view.as_mat3());
        let mut plane = self.area.blank(Vec4::W);
        let rows = &self.points[self.area.corner.y as usize..];
        parallel::map(plane.chunks_mut(self.area.size.x as usize).zip(rows), |(row, points)| {
            for point in points {
                let renderable = self.job.part(point).renderable;
                let kind = renderable.object as f32 + if renderable.material.is_glass() { 0.5 } else { 0.0 };
                let (depth, normal) = (-to_view.transform_point3(point.position).z, turn_to_view * point.normal);
                let projected = normal.truncate() / (1.0 + normal.z).max(1e-3);
                row[(point.texel[0] - self.area.corner.x) as usize] = Vec4::new(projected.x, projected.y, kind, depth);
            }
        });
        plane
    }

    fn diffuse(&self) -> Plane {
        let chosen = self.job.select(self.points, |point| self.is_shaded(point));
        let mut plane = self.area.blank(Vec4::W);
        for (point, sums) in self.job.irradiance(&chosen) {
            let visibility = sums.visible / luminance(sums.open).max(f32::MIN_POSITIVE);
            // This also makes up for the part of the sky that is seen having another colour than the whole.
            let bounce = (sums.arriving - sums.open * visibility) / sums.weight;
            plane[self.area.index(point)] = bounce.extend(visibility);
        }
        plane
    }

    fn suns(&self) -> Plane {
        let chosen = self.job.select(self.points, |point| self.is_shaded(point));
        let mut plane = self.area.blank(Vec4::ONE);
        for (point, shadows) in chosen.points.iter().zip(self.job.sun_shadows(&chosen)) {
            plane[self.area.index(point)] = shadows.visibility.extend(1.0);
        }
        plane
    }

    /// A faint, wide lobe has no rays of its own, and sees what the `diffuse` one does.
    fn reflection(&self, diffuse: &Plane) -> Plane {
        let chosen = self.job.select(self.points, |point| {
            let is_faint_and_wide = point.metallic < 0.1 && point.roughness > 0.6;
            self.is_shaded(point) && self.job.part(point).is_pbr() && !is_faint_and_wide
        });
        let mut plane = diffuse.clone();
        for (point, (seen, lit)) in chosen.points.iter().zip(self.job.lobe(&chosen, Lobe::Reflection)) {
            let bounce = (seen.direct + seen.ambient * lit) / seen.weight;
            plane[self.area.index(point)] = bounce.extend(seen.visible / seen.open);
        }
        plane
    }

    fn transmission(&self) -> [Plane; 2] {
        let chosen = self.job.select(self.points, |point| self.job.part(point).renderable.material.is_glass());
        let [mut light, mut background] = [self.area.blank(Vec4::ZERO), self.area.blank(Vec4::ZERO)];
        for (point, (seen, lit)) in chosen.points.iter().zip(self.job.lobe(&chosen, Lobe::Transmission)) {
            let caught = (seen.caught / luminance(seen.background).max(1e-6)).min(1.0);
            let shadow = caught * (1.0 - luminance(lit)).max(0.0);
            light[self.area.index(point)] = (seen.direct + seen.ambient * lit).extend(1.0);
            background[self.area.index(point)] = (seen.background * (1.0 - shadow)).extend(0.0);
        }
        [light, background]
    }
}
