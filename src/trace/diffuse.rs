//! Path tracing of the light on a matte surface: the sky that it sees, and what bounces onto it.
//!
//! Each sample also records what it would have got in the open. The ratio of the two has far less noise than either, and
//! multiplies the exact, unshadowed light. Heitz and others, "Combining Analytic Direct Illumination and Stochastic
//! Shadows", 2018.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3A};

use super::accel::Ray;
use super::filter::Signal;
use super::surface::{Receiver, Surface};
use super::tracer::Tracer;
use super::world::Light;
use crate::ibl::luminance;

/// A path whose throughput has fallen below this plays Russian roulette.
const ROULETTE_BELOW: f32 = 0.4;
/// No path brings back more than this many times white, or times the sky's mean. That trades fireflies for a little light.
const BRIGHTEST: f32 = 24.0;

/// Sums over paths. Each is irradiance over π once it is divided by `weight`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Irradiance {
    /// The sky's light and the bounce.
    pub arriving: Vec3,
    /// The luminance of the sky's part of that.
    pub visible: f32,
    /// The sky's light if nothing were in the way.
    pub open: Vec3,
    pub weight: f32,
    /// One over the distance to what is in the way, in texels.
    pub closeness: f32,
    /// About the share of this light that the surface sends on.
    pub albedo: f32,
    /// For the noise: the square of each path's arriving luminance, its product with the open one, and the square of that.
    moments: Vec3,
}

impl Signal for Irradiance {
    const FILTERED: usize = offset_of!(Self, closeness) / 4;
}

impl Irradiance {
    /// From the sum of several rounds of paths, each of which has a whole weight.
    pub fn mean_of_rounds(&self, rounds: usize) -> Self {
        let (mut mean, share) = (Self::default(), 1.0 / rounds as f32);
        mean.add(self, share);
        mean.moments *= share;
        mean
    }

    /// The texels that it is best blurred over. `white` is the radiance that is white in the picture.
    pub fn filter_radius(&self, white: f32) -> f32 {
        let arriving = luminance(self.arriving);
        let ratio = arriving / luminance(self.open).max(1e-12);
        let variance = self.moments.dot(Vec3::new(1.0, -2.0 * ratio, ratio * ratio)).max(0.0);
        // As it would show in the picture, which is roughly the square root of the light.
        let noise = (variance / ((arriving + 0.01 * white) * white.max(arriving))).sqrt();
        // Noise falls with the radius, and blur rises with it as things are closer. This is where the two are equal.
        let balanced = 3.0 * (noise / self.closeness.max(1e-6)).sqrt();
        let without_blotches = 30.0 * noise;
        balanced.max(without_blotches).min(32.0)
    }

    /// Adds a light that the sky's samples know nothing of.
    pub fn add_light(&mut self, light: Vec3A, visibility: f32) {
        self.open += Vec3::from(light);
        self.arriving += Vec3::from(light * visibility);
    }
}

/// One of a texel's paths.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub number: usize,
    /// How much it counts for among them.
    pub share: f32,
    /// The width of the texel in the world.
    pub width: f32,
    /// Those whose light bounces.
    pub lights: &'a [Light],
}

impl<'a> Tracer<'a> {
    pub fn gather(&mut self, receiver: &Receiver, path: Path<'_>, sums: &mut Irradiance) {
        let sample = self.sampler.get(path.number, 0);
        let Some(incidence) = self.world.sky.and_then(|sky| sky.sample(sample, receiver)) else { return };
        let weight = path.share * incidence.weight;
        let open = Vec3::from(incidence.radiance * weight);
        sums.open += open;
        sums.weight += weight;
        let ray = Ray::new(receiver.origin, incidence.direction);
        let arriving = match self.blocker(&ray, sample.alpha) {
            Some(blocker) => {
                sums.closeness += path.share * (path.width / blocker.hit.distance).min(1.0);
                Vec3::from(self.bounce(blocker, incidence.weight, path) * path.share)
            }
            None => {
                sums.visible += luminance(open);
                open
            }
        };
        sums.arriving += arriving;
        let (arriving, open) = (luminance(arriving), luminance(open));
        sums.moments += Vec3::new(arriving * arriving, arriving * open, open * open);
    }

    /// The radiance that a surface sends back along the path, times `weight`. Here every surface counts as matte.
    fn bounce(&mut self, mut surface: Surface<'a>, weight: f32, path: Path<'_>) -> Vec3A {
        let Some(sky) = self.world.sky else { return Vec3A::ZERO };
        let (mut light, mut throughput) = (Vec3A::ZERO, Vec3A::splat(weight));
        for step in 1..=self.bounces {
            let sample = self.sampler.get(path.number, step);
            light += throughput * surface.emission();
            throughput *= surface.base_color().clamp(Vec3A::ZERO, Vec3A::ONE);
            let survival = (throughput.max_element() / ROULETTE_BELOW).min(1.0);
            if sample.roulette >= survival {
                break;
            }
            throughput /= survival;
            light += throughput * self.one_light(&surface, path.lights, sample.roulette / survival);

            let receiver = surface.receiver();
            let Some(incidence) = sky.sample(sample, &receiver) else { break };
            throughput *= incidence.weight;
            let ray = Ray::new(receiver.origin, incidence.direction);
            if step == self.bounces {
                light += throughput * incidence.radiance * self.shadow(&ray).transmittance;
            } else if let Some(next) = self.blocker(&ray, sample.alpha) {
                surface = next;
            } else {
                light += throughput * incidence.radiance;
                break;
            }
        }
        let brightest = BRIGHTEST * self.world.white.max(sky.mean());
        light * (brightest / light.max_element()).min(1.0)
    }

    /// Next event estimation: one of the lights stands for them all. `random` is from 0 to 1.
    fn one_light(&mut self, surface: &Surface<'_>, lights: &[Light], random: f32) -> Vec3A {
        let Some(light) = lights.get((random * lights.len() as f32) as usize) else { return Vec3A::ZERO };
        let cosine = light.seen_from(surface.position).0.dot(surface.normal);
        if cosine <= 0.0 {
            return Vec3A::ZERO;
        }
        light.color * (cosine * lights.len() as f32 * self.visibility(surface, light))
    }
}
