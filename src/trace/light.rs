//! Traces and filters each kind of light in turn, and lays the results out for `shaders/traced_light.glsl`.

use glam::{UVec2, Vec3, Vec4};

use super::budget::{Budget, MORE_IN_DETAIL};
use super::captured::Captured;
use super::diffuse::{Irradiance, Path};
use super::filter::{self, Kinship, OnlyGeometry, Signal};
use super::gbuffer::{Camera, Point};
use super::neighbourhood::Neighbourhood;
use super::part::Part;
use super::sampler::{self, Sampler};
use super::specular::{self, Lobe, Seen};
use super::suns::SunShadows;
use super::surroundings;
use super::tracer::Tracer;
use super::world::{BvhCache, World};
use crate::geometry::visibility::ROTATED_GRID;
use crate::ibl::luminance;
use crate::parallel;
use crate::scene::Shading;
use crate::simd::{dot, saturate, subtract};
use crate::stage::Stage;
use crate::timings::Timings;

/// The points that a thread takes at a time.
const BATCH: usize = 256;
/// The texels that a rough lobe's light is always blurred over.
const LEAST_RADIUS: f32 = 4.0;

/// One image of the result: four numbers for each texel, from the bottom row up.
pub type Plane = Vec<Vec4>;

/// The points of one layer, by the rows of the result.
type Rows = [Vec<Point>];

/// The shader says what each plane holds.
pub struct TracedLight {
    pub size: [u32; 2],
    /// The planes of the opaque surfaces, and then those of the translucent ones in front if there are any.
    pub layers: Vec<Vec<Plane>>,
}

pub fn trace(stage: &Stage, captured: &Captured, cache: &mut BvhCache, timings: &mut Timings) -> TracedLight {
    let budget = Budget::new(stage);
    let world = World::new(stage, captured, cache);
    timings.lap("BVH");
    let steps = budget.bounces + 1 + specular::STEPS;
    let sampler = Sampler::new(budget.most_paths(), steps, world.sky.map(|sky| sky.distribution));
    let camera = Camera::new(&stage.view, world.from_view, budget.size);
    let job = Job { world: &world, sampler, camera, budget };

    let [back, front] = job.points();
    timings.lap("camera rays");
    let mut layers = Vec::new();
    let has_front = front.iter().any(|row| !row.is_empty());
    for points in [back].into_iter().chain(has_front.then_some(front)) {
        let diffuse = job.diffuse(&points);
        timings.lap("diffuse rays");
        let reflection = job.reflection(&points, &diffuse);
        let mut planes = vec![job.guide(&points), diffuse, reflection];
        timings.lap("reflected rays");
        if !world.suns().is_empty() {
            planes.push(job.suns(&points));
            timings.lap("sun rays");
        }
        if stage.has_transmission() {
            planes.extend(job.transmission(&points));
            timings.lap("refracted rays");
        }
        layers.push(planes);
    }
    TracedLight { size: budget.size, layers }
}

struct Job<'a> {
    world: &'a World<'a>,
    sampler: Sampler,
    camera: Camera,
    budget: Budget,
}

impl Job<'_> {
    fn tracer(&self) -> Tracer<'_> {
        Tracer::new(self.world, &self.sampler, self.budget.bounces)
    }

    fn part(&self, point: &Point) -> &Part<'_> {
        &self.world.parts[point.hit.mesh as usize]
    }

    /// Those of the back layer, and those of the front one.
    fn points(&self) -> [Vec<Vec<Point>>; 2] {
        let [width, height] = self.budget.size;
        let rows = parallel::map(0..height, |y| {
            let (mut tracer, mut back, mut front) = (self.tracer(), Vec::with_capacity(width as usize), Vec::new());
            for x in 0..width {
                let [behind, before] = tracer.look(&self.camera, [x, y]);
                back.extend(behind);
                front.extend(before);
            }
            back.shrink_to_fit();
            (back, front)
        });
        let (back, front) = rows.into_iter().unzip();
        [back, front]
    }

    fn select<'p>(&self, points: &'p Rows, is_wanted: impl Fn(&Point) -> bool + Sync) -> Neighbourhood<'p> {
        Neighbourhood::new(points, self.budget.size, is_wanted)
    }

    /// Whether the environment's shadows show on it.
    fn is_shaded(&self, point: &Point) -> bool {
        let material = &self.part(point).renderable.material;
        let is_lit = material.shading != Shading::Unlit || material.has_own_shader();
        self.world.has_shadows && self.world.sky.is_some() && is_lit
    }

    /// `trace` gets each point after its index, and then its item of `sums` to add to.
    fn trace_each<'s, T: Send>(
        &'s self,
        chosen: &Neighbourhood<'_>,
        sums: &mut [T],
        trace: impl Fn(&mut Tracer<'s>, usize, &Point, &mut T) + Sync,
    ) {
        parallel::map(sums.chunks_mut(BATCH).enumerate(), |(number, batch)| {
            let mut tracer = self.tracer();
            for (sums, index) in batch.iter_mut().zip(number * BATCH..) {
                trace(&mut tracer, index, chosen.points[index], sums);
            }
        });
    }

    fn paths(&self, point: &Point, count: usize) -> impl Iterator<Item = Path<'_>> {
        // The scene's own lights bounce only onto `pbr` objects. Any other takes its shade from the environment alone.
        let part = self.part(point);
        let lights = if part.is_pbr() && !part.is_shadow_catcher { &self.world.lights } else { self.world.suns() };
        let (share, width) = (1.0 / count as f32, point.width);
        sampler::paths(point.texel, count).map(move |number| Path { number, share, width, lights })
    }

    fn blank(&self, value: Vec4) -> Plane {
        vec![value; UVec2::from(self.budget.size).element_product() as usize]
    }

    fn index(&self, point: &Point) -> usize {
        (point.texel[1] * self.budget.size[0] + point.texel[0]) as usize
    }

    fn guide(&self, points: &Rows) -> Plane {
        let to_view = self.world.from_view.inverse().as_affine3a();
        let turn_to_view = self.world.from_view.matrix3.transpose() / self.world.from_view.matrix3.x_axis.length();
        let turn_to_view = glam::Mat3A::from(turn_to_view.as_mat3());
        let mut plane = self.blank(Vec4::W);
        parallel::map(plane.chunks_mut(self.budget.size[0] as usize).zip(points), |(row, points)| {
            for point in points {
                let renderable = self.part(point).renderable;
                let kind = renderable.object as f32 + if renderable.material.is_glass() { 0.5 } else { 0.0 };
                let (depth, normal) = (-to_view.transform_point3(point.position).z, turn_to_view * point.normal);
                let projected = normal.truncate() / (1.0 + normal.z).max(1e-3);
                row[point.texel[0] as usize] = Vec4::new(projected.x, projected.y, kind, depth);
            }
        });
        plane
    }

    fn diffuse(&self, points: &Rows) -> Plane {
        let chosen = self.select(points, |point| self.is_shaded(point));
        let mut sums = self.gather_adaptively(&chosen);
        let radii = surroundings::measure(&chosen, &sums, |mean| mean.filter_radius(self.world.white));
        filter::apply(&chosen, &mut sums, &radii, &OnlyGeometry);
        let mut plane = self.blank(Vec4::W);
        for (point, sums) in chosen.points.iter().zip(sums).filter(|(_, sums)| sums.weight > 0.0) {
            let visibility = sums.visible / luminance(sums.open).max(f32::MIN_POSITIVE);
            // This also makes up for the part of the sky that is seen having another colour than the whole.
            let bounce = (sums.arriving - sums.open * visibility) / sums.weight;
            plane[self.index(point)] = bounce.extend(visibility);
        }
        plane
    }

    /// A few paths everywhere, and more where those find detail or the filter has little to mix.
    fn gather_adaptively(&self, chosen: &Neighbourhood<'_>) -> Vec<Irradiance> {
        let count = self.budget.diffuse_paths;
        let mut sums = vec![Irradiance::default(); chosen.points.len()];
        self.trace_each(chosen, &mut sums, |tracer, _, point, sums| *sums = self.gather(tracer, point, count));
        let details = surroundings::measure(chosen, &sums, Irradiance::detail);
        self.trace_each(chosen, &mut sums, |tracer, index, point, sums| {
            // They fade in, because the noise of two sets of paths does not cancel across a border between them.
            let needs_all = details[index] >= 1.0 || !filter::has_support(chosen, point);
            let share = if needs_all { 1.0 } else { details[index] };
            if share > 0.0 {
                let first = std::mem::take(sums);
                sums.add(&first, 1.0 - share);
                sums.add(&self.gather(tracer, point, MORE_IN_DETAIL * count), share);
            }
        });
        sums
    }

    fn gather(&self, tracer: &mut Tracer<'_>, point: &Point, count: usize) -> Irradiance {
        let (surface, mut sums) = (tracer.surface_at(&self.camera, point), Irradiance::default());
        for path in self.paths(point, count) {
            tracer.gather(&surface, path, &mut sums);
        }
        sums
    }

    fn suns(&self, points: &Rows) -> Plane {
        let chosen = self.select(points, |point| self.is_shaded(point));
        let mut shadows = vec![SunShadows::default(); chosen.points.len()];
        self.trace_each(&chosen, &mut shadows, |tracer, _, point, shadows| {
            let paths = sampler::paths(point.texel, self.budget.diffuse_paths);
            *shadows = tracer.sun_shadows(&tracer.surface_at(&self.camera, point), point.width, paths);
        });
        filter::apply(&chosen, &mut shadows, &vec![2.0; chosen.points.len()], &OnlyGeometry);
        let mut plane = self.blank(Vec4::ONE);
        for (point, shadows) in chosen.points.iter().zip(shadows) {
            plane[self.index(point)] = shadows.visibility.extend(1.0);
        }
        plane
    }

    /// A faint, wide lobe has no rays of its own, and sees what the `diffuse` one does.
    fn reflection(&self, points: &Rows, diffuse: &Plane) -> Plane {
        let chosen = self.select(points, |point| {
            let (part, is_faint_and_wide) = (self.part(point), point.metallic < 0.1 && point.roughness > 0.6);
            self.is_shaded(point) && part.is_pbr() && !part.is_shadow_catcher && !is_faint_and_wide
        });
        let mut plane = diffuse.clone();
        for (point, (seen, lit)) in chosen.points.iter().zip(self.lobe(&chosen, Lobe::Reflection)) {
            let bounce = (seen.direct + seen.ambient * lit) / seen.weight;
            plane[self.index(point)] = bounce.extend(seen.visible / seen.open);
        }
        plane
    }

    fn transmission(&self, points: &Rows) -> [Plane; 2] {
        let chosen = self.select(points, |point| self.part(point).renderable.material.is_glass());
        let [mut light, mut background] = [self.blank(Vec4::ZERO), self.blank(Vec4::ZERO)];
        for (point, (seen, lit)) in chosen.points.iter().zip(self.lobe(&chosen, Lobe::Transmission)) {
            let caught = (seen.caught / luminance(seen.background).max(1e-6)).min(1.0);
            let shadow = caught * (1.0 - luminance(lit)).max(0.0);
            light[self.index(point)] = (seen.direct + seen.ambient * lit).extend(1.0);
            background[self.index(point)] = (seen.background * (1.0 - shadow)).extend(0.0);
        }
        [light, background]
    }

    /// What each point sees in a lobe, and the share of the sky's light that those things really get.
    fn lobe(&self, chosen: &Neighbourhood<'_>, lobe: Lobe) -> impl Iterator<Item = (Seen, Vec3)> {
        let mut seen = vec![Seen::default(); chosen.points.len()];
        let mut shadows = vec![Irradiance::default(); chosen.points.len()];
        self.trace_each(
            chosen,
            &mut Vec::from_iter(seen.iter_mut().zip(&mut shadows)),
            |tracer, _, point, (seen, shadows)| {
                let shows_much = lobe == Lobe::Transmission || point.metallic > 0.3;
                let count = if shows_much { self.budget.specular_paths } else { self.budget.specular_paths / 4 };
                let centre = tracer.surface_at(&self.camera, point);
                for path in self.paths(point, count) {
                    let surface = match count > 1 && point.roughness < specular::MIRROR_ROUGHNESS {
                        true => tracer.surface_beside(&self.camera, point, ROTATED_GRID[path.number % 4]),
                        false => centre,
                    };
                    tracer.follow(surface, lobe, path, seen, shadows);
                }
            },
        );

        let radii = chosen.points.iter().map(|point| (40.0 * point.roughness * point.roughness).min(LEAST_RADIUS));
        filter::apply(chosen, &mut seen, &Vec::from_iter(radii), &LobesOverlap(&chosen.points));
        let radii =
            surroundings::measure(chosen, &shadows, |mean| mean.filter_radius(self.world.white).max(LEAST_RADIUS));
        filter::apply(chosen, &mut shadows, &radii, &SeeAlike(&seen));

        let pedestal = self.tracer().pedestal();
        let lit = shadows.into_iter().map(move |sums| match sums.open + pedestal * sums.weight {
            Vec3::ZERO => Vec3::ONE,
            open => sums.arriving / open.max(Vec3::splat(f32::MIN_POSITIVE)),
        });
        seen.into_iter().zip(lit)
    }
}

/// Two lobes see the same things as far as they overlap.
struct LobesOverlap<'a>(&'a [&'a Point]);

impl Kinship<4> for LobesOverlap<'_> {
    /// The normal, and GGX's alpha.
    fn features(&self, index: usize) -> [f32; 4] {
        self.0[index].normal.extend(self.0[index].roughness.powi(2)).into()
    }

    #[inline]
    fn between([normal @ .., alpha]: [Vec4; 4], [other_normal @ .., other_alpha]: [Vec4; 4]) -> Vec4 {
        let bend = subtract(normal, other_normal);
        let apart = dot(bend, bend).sqrt() + 0.5 * (alpha - other_alpha).abs();
        saturate(1.5 - apart / (alpha.min(other_alpha) + 1e-6)) * saturate(50.0 * alpha)
    }
}

/// The surfaces that two lobes see are shaded alike if they face the same way.
struct SeeAlike<'a>(&'a [Seen]);

impl Kinship<3> for SeeAlike<'_> {
    fn features(&self, index: usize) -> [f32; 3] {
        self.0[index].normal.into()
    }

    #[inline]
    fn between(normal: [Vec4; 3], other_normal: [Vec4; 3]) -> Vec4 {
        let bend = subtract(normal, other_normal);
        saturate(1.1 - 2.0 * dot(bend, bend)).max(Vec4::splat(0.02))
    }
}
