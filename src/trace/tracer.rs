//! Casts rays into the world, with regard to holes and translucency. Each thread has a tracer of its own.

use super::accel::{Hit, InstanceBvh, Ray, Search, Stack};
use super::part::Part;
use super::sampler::Sampler;
use super::surface::Surface;
use super::world::{Light, World};

/// How fast the cone of a diffuse ray or a shadow ray widens. Any faster, and its mip levels would mix the charts of a
/// texture atlas.
const SPREAD: f32 = 0.03;

pub struct Tracer<'a> {
    pub world: &'a World<'a>,
    pub sampler: &'a Sampler,
    /// How many times a path may be reflected by matte surfaces.
    pub bounces: usize,
    stack: Stack,
}

pub struct Shadow {
    /// The share of the light that passes.
    pub transmittance: f32,
    /// To something that is in the way.
    pub distance: f32,
}

impl<'a> Tracer<'a> {
    pub fn new(world: &'a World<'a>, sampler: &'a Sampler, bounces: usize) -> Self {
        Self { world, sampler, bounces, stack: Stack::with_capacity(64) }
    }

    /// The nearest hit that `counts`.
    #[inline]
    pub fn nearest(
        &mut self,
        among: &InstanceBvh,
        ray: &Ray,
        counts: impl Fn(&'a Part<'a>, Hit) -> bool,
    ) -> Option<Hit> {
        let (parts, mut nearest) = (&self.world.parts, None);
        among.search(ray, &mut self.stack, |hit| {
            if !counts(&parts[hit.mesh as usize], hit) {
                return Search::Continue;
            }
            nearest = Some(hit);
            Search::OnlyNearer
        });
        nearest
    }

    /// `width` is that of the ray's cone where it hits.
    #[inline]
    pub fn surface(&self, ray: &Ray, hit: Hit, width: f32) -> Surface<'a> {
        Surface::new(&self.world.parts[hit.mesh as usize], hit, ray.direction, width)
    }

    /// The object that stops a diffuse ray. A translucent one does so by chance, for which `random` is from 0 to 1.
    pub fn blocker(&mut self, ray: &Ray, random: f32) -> Option<Surface<'a>> {
        let hit = self.nearest(&self.world.objects, ray, |part, hit| {
            // Each triangle shifts the number, so that layers stop rays independently.
            let shift = (hit.triangle ^ hit.mesh << 20).wrapping_mul(0x9e37_79b9) as f32 / u32::MAX as f32;
            part.is_solid || shadow_opacity(part, ray, hit) > (random + shift).fract()
        })?;
        Some(self.surface(ray, hit, SPREAD * hit.distance))
    }

    pub fn shadow(&mut self, ray: &Ray) -> Shadow {
        let (world, mut shadow) = (self.world, Shadow { transmittance: 1.0, distance: f32::INFINITY });
        world.objects.search(ray, &mut self.stack, |hit| {
            let part = &world.parts[hit.mesh as usize];
            let opacity = if part.is_solid { 1.0 } else { shadow_opacity(part, ray, hit) };
            if opacity > 0.0 {
                shadow.transmittance *= 1.0 - opacity;
                shadow.distance = shadow.distance.min(hit.distance);
            }
            if shadow.transmittance > 0.0 { Search::Continue } else { Search::Stop }
        });
        shadow
    }

    /// The share of a light that reaches a surface, with a hard shadow.
    pub fn visibility(&mut self, surface: &Surface<'_>, light: &Light) -> f32 {
        let (direction, distance) = light.seen_from(surface.position);
        match self.world.has_shadows {
            true => self.shadow(&Ray { end: distance, ..surface.shadow_ray(direction) }).transmittance,
            false => 1.0,
        }
    }
}

/// Holes are looked up sharply, because a mip level would fill them in or widen them.
fn shadow_opacity(part: &Part<'_>, ray: &Ray, hit: Hit) -> f32 {
    Surface::new(part, hit, ray.direction, 0.0).shadow_opacity()
}
