//! Traces paths from the points of one grid of texels on all cores, and filters what they find.

use std::ops::Range;

use super::budget::Budget;
use super::diffuse::{Irradiance, Path};
use super::filter::{self, OnlyGeometry, Signal};
use super::gbuffer::{Camera, Point};
use super::neighbourhood::Neighbourhood;
use super::part::Part;
use super::sampler::{self, ROUNDS, Sampler};
use super::suns::SunShadows;
use super::surroundings;
use super::tracer::Tracer;
use super::world::World;
use crate::parallel;
use crate::stage::View;

/// The points that a thread takes at a time.
const BATCH: usize = 256;
/// Where things that shade a surface are within about this many of the sampler's tiles, its light has detail.
const DETAIL_WITHIN_TILES: f32 = 1.875;
/// With an albedo below this, one round of paths shows less noise than all of them do on white.
const PALE: f32 = 1.0 / ROUNDS as f32;

/// Points by the rows of the grid, and from left to right in each.
pub type Rows = Vec<Vec<Point>>;

pub struct Job<'a> {
    pub world: &'a World<'a>,
    pub camera: Camera,
    pub budget: Budget,
    sampler: &'a Sampler,
}

impl<'a> Job<'a> {
    pub fn new(world: &'a World<'a>, sampler: &'a Sampler, view: &View, budget: Budget) -> Self {
        Self { world, camera: Camera::new(view, world.from_view, budget.size), budget, sampler }
    }

    pub fn tracer(&self) -> Tracer<'a> {
        Tracer::new(self.world, self.sampler, self.budget.bounces)
    }

    pub fn part(&self, point: &Point) -> &Part<'_> {
        &self.world.parts[point.hit.mesh as usize]
    }

    pub fn select<'p>(&self, points: &'p Rows, is_wanted: impl Fn(&Point) -> bool + Sync) -> Neighbourhood<'p> {
        Neighbourhood::new(points, self.budget.size, self.budget.tile_levels, is_wanted)
    }

    /// `trace` gets each point after its index, and then its item of `sums` to add to.
    pub fn trace_each<T: Send>(
        &self,
        chosen: &Neighbourhood<'_>,
        sums: &mut [T],
        trace: impl Fn(&mut Tracer<'a>, usize, &Point, &mut T) + Sync,
    ) {
        parallel::map(sums.chunks_mut(BATCH).enumerate(), |(number, batch)| {
            let mut tracer = self.tracer();
            for (sums, index) in batch.iter_mut().zip(number * BATCH..) {
                trace(&mut tracer, index, chosen.points[index], sums);
            }
        });
    }

    pub fn paths(&self, point: &Point, count: usize, round: usize) -> impl Iterator<Item = Path<'_>> {
        // The scene's own lights bounce only onto `pbr` objects. Any other takes its shade from the environment alone.
        let part = self.part(point);
        let lights = if part.is_pbr() && !part.is_shadow_catcher { &self.world.lights } else { self.world.suns() };
        let (share, width) = (1.0 / count as f32, point.width);
        sampler::paths(point.texel, self.budget.tile_levels, count, round).map(move |number| Path {
            number,
            share,
            width,
            lights,
        })
    }

    /// The filtered light on those of the points that anything shades. The rest are in the open.
    ///
    /// One round of paths goes everywhere, and the others where that finds detail or the filter has little to mix.
    pub fn irradiance<'p>(&self, all: &Neighbourhood<'p>) -> impl Iterator<Item = (&'p Point, Irradiance)> {
        let mut sums = vec![Irradiance::default(); all.points.len()];
        self.trace_each(all, &mut sums, |tracer, _, point, sums| {
            self.gather(tracer, point, 0..1, sums);
            sums.albedo = point.albedo;
        });
        // Noise shows less on a dark surface, so things must be closer to that before it needs more paths.
        let brightening = self.world.sky.map_or(1.0, |sky| sky.mean() / self.world.white).max(1.0);
        let weighed = |mean: &Irradiance| mean.closeness * (brightening * mean.albedo / PALE).min(1.0);
        let closeness = surroundings::measure(all, &sums, weighed);
        let is_near = Vec::from_iter(closeness.iter().map(|&closeness| closeness > 0.0));
        let (chosen, mut sums, closeness) = (all.subset(&is_near), keep(sums, &is_near), keep(closeness, &is_near));

        let detail_within = DETAIL_WITHIN_TILES * (1 << self.budget.tile_levels) as f32;
        self.trace_each(&chosen, &mut sums, |tracer, index, point, sums| {
            // The other rounds fade in as this goes from 0 to 1, because the noise of two sets of paths does not cancel
            // across a border between them.
            let detail = detail_within * closeness[index] - 0.5;
            let share = if detail >= 1.0 || !filter::has_support(&chosen, point) { 1.0 } else { detail };
            if share > 0.0 {
                let (first, mut rounds) = (std::mem::take(sums), Irradiance::default());
                self.gather(tracer, point, 1..ROUNDS, &mut rounds);
                rounds.add(&first, 1.0);
                sums.add(&first, 1.0 - share);
                sums.add(&rounds.mean_of_rounds(ROUNDS), share);
            }
        });
        let radius = |mean: &Irradiance| mean.filter_radius(self.world.white).max(self.budget.least_radius);
        let radii = surroundings::measure(&chosen, &sums, radius);
        filter::apply(&chosen, &mut sums, &radii, &OnlyGeometry);
        chosen.points.into_iter().zip(sums).filter(|(_, sums)| sums.weight > 0.0)
    }

    fn gather(&self, tracer: &mut Tracer<'_>, point: &Point, rounds: Range<usize>, sums: &mut Irradiance) {
        let receiver = point.receiver();
        for round in rounds {
            for path in self.paths(point, self.budget.diffuse_paths, round) {
                tracer.gather(&receiver, path, sums);
            }
        }
    }

    /// Filtered, for each point.
    pub fn sun_shadows(&self, chosen: &Neighbourhood<'_>) -> Vec<SunShadows> {
        let mut shadows = vec![SunShadows::default(); chosen.points.len()];
        self.trace_each(chosen, &mut shadows, |tracer, _, point, shadows| {
            let paths = sampler::paths(point.texel, self.budget.tile_levels, self.budget.diffuse_paths, 0);
            *shadows = tracer.sun_shadows(&tracer.surface_at(&self.camera, point), point.width, paths);
        });
        filter::apply(chosen, &mut shadows, &vec![2.0; chosen.points.len()], &OnlyGeometry);
        shadows
    }
}

fn keep<T>(items: Vec<T>, is_kept: &[bool]) -> Vec<T> {
    items.into_iter().zip(is_kept).filter_map(|(item, is_kept)| is_kept.then_some(item)).collect()
}
