//! Follows the reflection or the transmission lobe of many points, and filters what they see.

use glam::{Vec3, Vec4};

use super::diffuse::Irradiance;
use super::filter::{self, Kinship};
use super::gbuffer::Point;
use super::job::Job;
use super::neighbourhood::Neighbourhood;
use super::specular::{self, Lobe, Seen, Start};
use super::surroundings;
use crate::geometry::visibility::ROTATED_GRID;
use crate::simd::{dot, saturate, subtract};

/// The texels that a rough lobe's light is always blurred over.
const LEAST_RADIUS: f32 = 4.0;

impl Job<'_> {
    /// What each point sees in a lobe, and the share of the sky's light that those things really get.
    pub fn lobe(&self, chosen: &Neighbourhood<'_>, lobe: Lobe) -> impl Iterator<Item = (Seen, Vec3)> {
        let mut seen = vec![Seen::default(); chosen.points.len()];
        let mut shadows = vec![Irradiance::default(); chosen.points.len()];
        self.trace_each(
            chosen,
            &mut Vec::from_iter(seen.iter_mut().zip(&mut shadows)),
            |tracer, _, point, (seen, shadows)| {
                let shows_much = lobe == Lobe::Transmission || point.metallic > 0.3;
                let count = if shows_much { self.budget.specular_paths } else { self.budget.specular_paths / 4 };
                let is_mirror = count > 1 && point.roughness < specular::MIRROR_ROUGHNESS;
                let mut start = None;
                for path in self.paths(point, count, 0) {
                    if is_mirror {
                        let offset = ROTATED_GRID[path.number % 4];
                        start = Some(Start::new(tracer.surface_beside(&self.camera, point, offset)));
                    }
                    let start = start.get_or_insert_with(|| Start::new(tracer.surface_at(&self.camera, point)));
                    tracer.follow(start, lobe, path, seen, shadows);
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
