//! Traces and filters each kind of light in turn, and lays the results out for `shaders/traced_light.glsl`.

use glam::{UVec2, Vec3, Vec4};

use super::budget::{Budget, MORE_IN_DETAIL};
use super::captured::Captured;
use super::diffuse::{Irradiance, Path};
use super::filter::{Neighbourhood, Signal};
use super::gbuffer::{Camera, Point};
use super::part::Part;
use super::sampler::{self, Sampler};
use super::specular::{self, Lobe, Seen};
use super::surroundings;
use super::tracer::Tracer;
use super::world::{BvhCache, World};
use crate::geometry::visibility::ROTATED_GRID;
use crate::ibl::luminance;
use crate::parallel;
use crate::scene::Shading;
use crate::stage::Stage;
use crate::timings::Timings;

/// The points that a thread takes at a time.
const BATCH: usize = 256;
/// The texels that a rough lobe's light is always blurred over.
const LEAST_RADIUS: f32 = 4.0;

/// One image of the result: four numbers for each texel, from the bottom row up.
pub type Plane = Vec<Vec4>;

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
    for points in [Some(back), Some(front).filter(|front| !front.is_empty())].into_iter().flatten() {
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
    fn points(&self) -> [Vec<Point>; 2] {
        let [width, height] = self.budget.size;
        let rows = parallel::map(0..height, |y| {
            let (mut tracer, mut back, mut front) = (self.tracer(), Vec::new(), Vec::new());
            for x in 0..width {
                let [behind, before] = tracer.look(&self.camera, [x, y]);
                back.extend(behind);
                front.extend(before);
            }
            (back, front)
        });
        let (back, front): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        [back.concat(), front.concat()]
    }

    fn select<'p>(&self, points: &'p [Point], is_wanted: impl Fn(&Point) -> bool) -> Neighbourhood<'p> {
        Neighbourhood::new(points.iter().filter(|point| is_wanted(point)), self.budget.size)
    }

    /// Whether the environment's shadows show on it.
    fn is_shaded(&self, point: &Point) -> bool {
        let material = &self.part(point).renderable.material;
        let is_lit = material.shading != Shading::Unlit || material.has_own_shader();
        self.world.has_shadows && self.world.sky.is_some() && is_lit
    }

    /// `trace` gets each point after its index.
    fn trace_each<'s, T: Clone + Send>(
        &'s self,
        chosen: &Neighbourhood<'_>,
        trace: impl Fn(&mut Tracer<'s>, usize, &Point) -> T + Sync,
    ) -> Vec<T> {
        let batches = parallel::map(chosen.points.chunks(BATCH).enumerate(), |(number, batch)| {
            let mut tracer = self.tracer();
            batch
                .iter()
                .zip(number * BATCH..)
                .map(|(point, index)| trace(&mut tracer, index, point))
                .collect::<Vec<T>>()
        });
        batches.concat()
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

    fn guide(&self, points: &[Point]) -> Plane {
        let to_view = self.world.from_view.inverse().as_affine3a();
        let turn_to_view = self.world.from_view.matrix3.transpose() / self.world.from_view.matrix3.x_axis.length();
        let turn_to_view = glam::Mat3A::from(turn_to_view.as_mat3());
        let mut plane = self.blank(Vec4::W);
        for point in points {
            let renderable = self.part(point).renderable;
            let kind = renderable.object as f32 + if renderable.material.is_glass() { 0.5 } else { 0.0 };
            let (depth, normal) = (-to_view.transform_point3a(point.position).z, turn_to_view * point.normal);
            let projected = normal.truncate() / (1.0 + normal.z).max(1e-3);
            plane[self.index(point)] = Vec4::new(projected.x, projected.y, kind, depth);
        }
        plane
    }

    fn diffuse(&self, points: &[Point]) -> Plane {
        let chosen = self.select(points, |point| self.is_shaded(point));
        let sums = self.gather_adaptively(&chosen);
        let radii = surroundings::measure(&chosen, &sums, |mean| mean.filter_radius(self.world.white));
        let filtered = chosen.filter(sums, &radii, |_, _| 1.0);
        let mut plane = self.blank(Vec4::W);
        for (point, sums) in chosen.points.iter().zip(filtered).filter(|(_, sums)| sums.weight > 0.0) {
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
        let first = self.trace_each(chosen, |tracer, _, point| self.gather(tracer, point, count));
        let details = surroundings::measure(chosen, &first, Irradiance::detail);
        self.trace_each(chosen, |tracer, index, point| {
            // They fade in, because the noise of two sets of paths does not cancel across a border between them.
            let share = if chosen.support(point) < 0.5 { 1.0 } else { details[index].clamp(0.0, 1.0) };
            let mut sums = Irradiance::default();
            sums.add(&first[index], 1.0 - share);
            if share > 0.0 {
                sums.add(&self.gather(tracer, point, MORE_IN_DETAIL * count), share);
            }
            sums
        })
    }

    fn gather(&self, tracer: &mut Tracer<'_>, point: &Point, count: usize) -> Irradiance {
        let (surface, mut sums) = (tracer.surface_at(&self.camera, point), Irradiance::default());
        for path in self.paths(point, count) {
            tracer.gather(&surface, path, &mut sums);
        }
        sums
    }

    fn suns(&self, points: &[Point]) -> Plane {
        let chosen = self.select(points, |point| self.is_shaded(point));
        let shadows = self.trace_each(&chosen, |tracer, _, point| {
            let paths = sampler::paths(point.texel, self.budget.diffuse_paths);
            tracer.sun_shadows(&tracer.surface_at(&self.camera, point), point.width, paths)
        });
        let filtered = chosen.filter(shadows, &vec![2.0; chosen.points.len()], |_, _| 1.0);
        let mut plane = self.blank(Vec4::ONE);
        for (point, shadows) in chosen.points.iter().zip(filtered) {
            plane[self.index(point)] = shadows.visibility.extend(1.0);
        }
        plane
    }

    /// A faint, wide lobe has no rays of its own, and sees what the `diffuse` one does.
    fn reflection(&self, points: &[Point], diffuse: &Plane) -> Plane {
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

    fn transmission(&self, points: &[Point]) -> [Plane; 2] {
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
        let sums = self.trace_each(chosen, |tracer, _, point| {
            let shows_much = lobe == Lobe::Transmission || point.metallic > 0.3;
            let count = if shows_much { self.budget.specular_paths } else { self.budget.specular_paths / 4 };
            let (centre, mut sums) = (tracer.surface_at(&self.camera, point), Default::default());
            for path in self.paths(point, count) {
                let surface = match count > 1 && point.roughness < specular::MIRROR_ROUGHNESS {
                    true => tracer.surface_beside(&self.camera, point, ROTATED_GRID[path.number % 4]),
                    false => centre,
                };
                tracer.follow(surface, lobe, path, &mut sums);
            }
            sums
        });
        let (seen, shadows): (Vec<Seen>, Vec<Irradiance>) = sums.into_iter().unzip();

        let points = &chosen.points;
        let alpha = |index: usize| points[index].roughness * points[index].roughness;
        // Two lobes see the same things as far as they overlap.
        let overlap = |a: usize, b: usize| {
            let apart = points[a].normal.distance(points[b].normal) + 0.5 * (alpha(a) - alpha(b)).abs();
            (1.5 - apart / (alpha(a).min(alpha(b)) + 1e-6)).clamp(0.0, 1.0) * (50.0 * alpha(a)).min(1.0)
        };
        let radii = Vec::from_iter((0..points.len()).map(|index| (40.0 * alpha(index)).min(LEAST_RADIUS)));
        let seen = chosen.filter(seen, &radii, overlap);
        let see_alike =
            |a: usize, b: usize| (1.1 - 2.0 * seen[a].normal.distance_squared(seen[b].normal)).clamp(0.02, 1.0);
        let radii =
            surroundings::measure(chosen, &shadows, |mean| mean.filter_radius(self.world.white).max(LEAST_RADIUS));
        let shadows = chosen.filter(shadows, &radii, see_alike);

        let pedestal = self.tracer().pedestal();
        let lit = shadows.into_iter().map(move |sums| match sums.open + pedestal * sums.weight {
            Vec3::ZERO => Vec3::ONE,
            open => sums.arriving / open.max(Vec3::splat(f32::MIN_POSITIVE)),
        });
        seen.into_iter().zip(lit)
    }
}
