//! What a surface mirrors, and what shows through glass.
//!
//! A ray is followed through glass, translucent surfaces and smooth metal, until it meets something else. That is shaded
//! as GL would shade it, without noise. Only its shadows and bounce are sampled, and they are kept apart, so that they can
//! be filtered more widely than the sharp picture that they multiply.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3A};

use super::accel::{Hit, Ray};
use super::bsdf::{self, Microfacets};
use super::diffuse::{Irradiance, Path};
use super::filter::Signal;
use super::part::Part;
use super::sampler::Sample;
use super::surface::Surface;
use super::tracer::Tracer;
use crate::ibl::luminance;
use crate::scene::Shading;

/// How many surfaces a ray may pass or be turned by.
const MOST_EVENTS: usize = 16;
/// The sampler's steps for those, after the diffuse path's. Later events use them again.
pub const STEPS: usize = 3;
/// A ray ends when this share of it is left.
const NEGLIGIBLE: f32 = 0.01;
/// A metal that is smoother than this is followed as a mirror.
pub const MIRROR_ROUGHNESS: f32 = 0.25;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lobe {
    Reflection,
    Transmission,
}

/// Sums over a texel's rays.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Seen {
    /// The radiance that is known exactly.
    pub direct: Vec3,
    pub weight: f32,
    /// The radiance that the sky would give the surfaces if it reached them all.
    pub ambient: Vec3,
    /// In a reflection: the luminance of the sky that is mirrored, and the same if nothing were in the way.
    pub visible: f32,
    pub open: f32,
    /// Through glass: the share of the picture's background that shows, and the part of that which lies on a shadow catcher.
    pub background: Vec3,
    pub caught: f32,
    /// Of the surface whose shadows are sampled.
    pub normal: Vec3,
    /// One over the lobe's radius where it hits, in texels.
    sharpness: f32,
}

impl Signal for Seen {
    const SHARPNESS: Option<usize> = Some(offset_of!(Self, sharpness) / 4);

    /// It has seen nothing but the sky.
    fn needs_no_filter(&self) -> bool {
        self.visible == self.open && self.open > 0.0
    }
}

impl Seen {
    /// For `visible` and `ambient`: the sky counts as this much brighter, so that bounce still shows where it is black.
    pub fn pedestal(sky_mean: f32, white: f32) -> f32 {
        0.05 * sky_mean + 1e-4 * white
    }
}

/// A surface that the camera sees, with what all the rays of its lobes share.
pub struct Start<'a> {
    surface: Surface<'a>,
    facets: Microfacets,
}

impl<'a> Start<'a> {
    pub fn new(surface: Surface<'a>) -> Self {
        Self { surface, facets: microfacets(&surface) }
    }
}

/// A ray on its way.
struct Walk<'a> {
    lobe: Lobe,
    ray: Ray,
    throughput: Vec3A,
    /// The direction of the camera's own ray.
    view: Vec3A,
    /// The width of its cone at the ray's origin, and the GGX alpha of all the lobes so far.
    width: f32,
    alpha: f32,
    /// Where it entered the glass that it is in.
    entry: Option<Surface<'a>>,
    /// The translucent surfaces that it has passed at the distance of the last one.
    passed: Vec<Hit>,
    /// The surface that shows the most so far, and how much.
    main: Option<(Surface<'a>, f32)>,
}

impl<'a> Tracer<'a> {
    /// Follows one ray of a lobe.
    pub fn follow(&mut self, start: &Start<'a>, lobe: Lobe, path: Path<'_>, seen: &mut Seen, shadows: &mut Irradiance) {
        let (surface, facets) = (&start.surface, start.facets);
        let mut walk = Walk {
            lobe,
            ray: surface.ray(-surface.incoming),
            throughput: Vec3A::splat(path.share),
            view: surface.incoming,
            width: 0.5 * path.width,
            alpha: 0.0,
            entry: None,
            passed: Vec::new(),
            main: None,
        };
        match lobe {
            Lobe::Reflection => {
                let unmasked = walk.reflect(surface, facets, self.event_sample(path, 0));
                walk.throughput *= unmasked;
            }
            Lobe::Transmission => walk.transmit(surface, facets, self.event_sample(path, 0)),
        }
        let weight = walk.throughput.x;
        seen.weight += weight;

        let mut next = self.next_surface(&walk);
        let radius = (walk.alpha + 1e-4) * next.map_or(f32::INFINITY, |next| next.hit.distance) / path.width;
        seen.sharpness += path.share * radius.recip().min(1.0);
        if lobe == Lobe::Reflection {
            // GL has the sky's reflection already, and needs only the share of it that arrives.
            let sky = weight * (luminance(self.sky_ahead(&walk).into()) + self.pedestal());
            seen.open += sky;
            if next.is_none() {
                seen.visible += sky;
                return;
            }
        }
        for event in 1..=MOST_EVENTS {
            let Some(surface) = next else {
                self.escape(&mut walk, seen);
                break;
            };
            self.meet(&mut walk, surface, self.event_sample(path, event), seen);
            if walk.throughput.max_element() < NEGLIGIBLE * weight {
                break;
            }
            next = self.next_surface(&walk);
        }
        if let Some((main, _)) = walk.main {
            seen.normal += Vec3::from(main.normal * path.share);
            self.sample_shadows(&main, path, shadows);
        }
    }

    fn event_sample(&self, path: Path<'_>, event: usize) -> &'a Sample {
        self.sampler.get(path.number, self.bounces + 1 + event % STEPS)
    }

    pub fn pedestal(&self) -> f32 {
        Seen::pedestal(self.world.sky.map_or(0.0, |sky| sky.mean()), self.world.white)
    }

    /// Each ray is one of many, so it stands for a part of its lobe. Křivánek and Colbert, "Filtered Importance Sampling".
    fn sky_ahead(&self, walk: &Walk<'_>) -> Vec3A {
        self.world.sky.map_or(Vec3A::ZERO, |sky| sky.specular(walk.ray.direction, 0.4 * walk.alpha))
    }

    fn next_surface(&mut self, walk: &Walk<'a>) -> Option<Surface<'a>> {
        let (world, mut ray) = (self.world, walk.ray);
        let counts = |part: &Part<'_>, hit: Hit| {
            let is_culled = walk.lobe == Lobe::Transmission && !hit.is_front && part.is_one_sided();
            let is_passed = walk.passed.iter().any(|passed| passed.mesh == hit.mesh && is_level_with(*passed, hit));
            let is_hole = || !part.is_solid && Surface::new(part, hit, walk.ray.direction, walk.width).opacity() == 0.0;
            (!is_culled || part.is_volume()) && !is_passed && !is_hole()
        };
        let mut hit = self.nearest(&world.objects, &ray, counts);
        if walk.lobe == Lobe::Transmission {
            ray.end = hit.map_or(ray.end, |hit| hit.distance * 0.9999);
            let is_shown =
                |part: &Part<'_>, hit| (world.shows_background || !part.is_shadow_catcher) && counts(part, hit);
            hit = self.nearest(&world.extras, &ray, is_shown).or(hit);
        }
        hit.map(|hit| self.surface(&ray, hit, walk.width_at(hit.distance)))
    }

    /// Adds what a surface shows, and sends on what is left of the ray.
    fn meet(&mut self, walk: &mut Walk<'a>, surface: Surface<'a>, sample: &Sample, seen: &mut Seen) {
        if surface.part.is_shadow_catcher {
            let caught = luminance(walk.throughput.into()) * surface.catcher_opacity() * walk.background_share();
            seen.caught += caught;
            walk.offer(surface, caught);
            return walk.pass(surface.hit);
        }
        walk.absorb(Some(&surface));
        let opacity = if surface.part.is_solid { 1.0 } else { surface.opacity() };
        let shown = walk.throughput * opacity;
        seen.direct += Vec3::from(shown * surface.emission());
        if !surface.part.is_pbr() || surface.part.baked.is_some() {
            seen.direct += Vec3::from(shown * self.classic_color(&surface));
            walk.throughput -= shown;
            return walk.pass(surface.hit);
        }

        let (base, facets) = (surface.base_color(), microfacets(&surface));
        let (metallic, roughness) = surface.metallic_roughness();
        let dielectric = dielectric_reflectance(&surface, facets);
        let specular = dielectric.lerp(facets.reflectance(base), metallic);
        let entering = base * (1.0 - dielectric) * (1.0 - metallic);
        let transmitted = entering * surface.transmission();
        let diffuse = entering - transmitted;
        let is_mirror = metallic > 0.5 && roughness < MIRROR_ROUGHNESS && opacity == 1.0;

        seen.direct += Vec3::from(shown * self.direct_light(&surface, facets, diffuse, specular));
        if let Some(sky) = self.world.sky {
            let mirrored = sky.specular(facets.incoming.reflect(facets.normal), facets.alpha + 0.4 * walk.alpha);
            let mirrored = if is_mirror { Vec3A::ZERO } else { specular * (mirrored + self.pedestal()) };
            seen.ambient += Vec3::from(shown * (diffuse * (sky.diffuse(facets.normal) + self.pedestal()) + mirrored));
        }
        if is_mirror {
            walk.throughput *= specular;
            walk.reflect(&surface, facets, sample);
            return;
        }
        walk.offer(surface, luminance((shown * (1.0 - surface.transmission())).into()));
        walk.throughput *= 1.0 - opacity + transmitted * opacity;
        // The ray cannot split, so it goes the way that more of the light does.
        match opacity * transmitted.max_element() > 1.0 - opacity {
            true => walk.transmit(&surface, facets, sample),
            false => walk.pass(surface.hit),
        }
    }

    /// The light of the lights and the suns that a surface reflects, by its two albedos.
    fn direct_light(&mut self, surface: &Surface<'_>, facets: Microfacets, diffuse: Vec3A, specular: Vec3A) -> Vec3A {
        let mut sum = Vec3A::ZERO;
        for light in &self.world.lights {
            let (direction, _) = light.seen_from(surface.position);
            let reflected = diffuse * direction.dot(facets.normal).max(0.0) + specular * facets.highlight(direction);
            if reflected.max_element() > 1e-4 {
                sum += light.color * reflected * self.visibility(surface, light);
            }
        }
        sum
    }

    /// For a surface that the environment does not light.
    fn classic_color(&mut self, surface: &Surface<'_>) -> Vec3A {
        let (world, material) = (self.world, &surface.part.renderable.material);
        if let Some(baked) = surface.baked() {
            return Vec3A::from_vec4(baked) - surface.emission();
        } else if material.shading == Shading::Unlit {
            return surface.base_color();
        }
        let mut light_on_it = Vec3A::splat(material.ambient.0 as f32);
        for light in &world.lights[..world.first_sun] {
            let cosine = light.seen_from(surface.position).0.dot(surface.mapped_normal()).max(0.0);
            light_on_it += light.color * (material.diffuse.0 as f32 * cosine * self.visibility(surface, light));
        }
        surface.base_color() * light_on_it
    }

    /// The ray has left the scene.
    fn escape(&self, walk: &mut Walk<'a>, seen: &mut Seen) {
        walk.absorb(None);
        let mut light = self.sky_ahead(walk);
        let mut background = 0.0;
        if walk.lobe == Lobe::Transmission {
            for lamp in &self.world.lights {
                let (direction, _) = lamp.seen_from(walk.ray.origin);
                let sine2 = 0.25 * direction.distance_squared(walk.ray.direction);
                let lobe = 0.25 * bsdf::distribution(sine2, (0.4 * walk.alpha).max(0.01));
                light += lamp.color * lobe * direction.dot(walk.ray.direction).max(0.0);
            }
            background = if self.world.shows_background { walk.background_share() } else { 0.0 };
        }
        seen.direct += Vec3::from(walk.throughput * light * (1.0 - background));
        seen.background += Vec3::from(walk.throughput * background);
    }

    fn sample_shadows(&mut self, surface: &Surface<'_>, path: Path<'_>, sums: &mut Irradiance) {
        let world = self.world;
        if !world.has_shadows {
            return;
        } else if !surface.part.is_shadow_catcher {
            return self.gather(&surface.receiver(), path, sums);
        }
        // A catcher shows the shadows of the lights too, as a share of all that falls on it.
        self.gather(&surface.receiver(), Path { lights: world.suns(), ..path }, sums);
        for light in &world.lights {
            let cosine = light.seen_from(surface.position).0.dot(surface.normal).max(0.0);
            sums.add_light(light.color * cosine * path.share, self.visibility(surface, light));
        }
    }
}

impl<'a> Walk<'a> {
    fn width_at(&self, distance: f32) -> f32 {
        self.width + 0.5 * self.alpha * distance
    }

    /// A backdrop stands behind the subject, so a ray that glass has turned far aside sees the environment after all.
    /// That gives solid glass its edges.
    fn background_share(&self) -> f32 {
        (3.0 * self.view.dot(self.ray.direction) - 1.0).clamp(0.0, 1.0)
    }

    fn offer(&mut self, surface: Surface<'a>, share: f32) {
        if share > self.main.map_or(0.0, |(_, most)| most) {
            self.main = Some((surface, share));
        }
    }

    /// Goes straight on. Another surface may lie in the same plane, as under a decal.
    fn pass(&mut self, hit: Hit) {
        self.passed.retain(|&earlier| is_level_with(earlier, hit));
        self.passed.push(hit);
        self.ray.start = hit.distance * (1.0 - 1e-5);
    }

    fn turn(&mut self, surface: &Surface<'a>, direction: Vec3A, alpha: f32) {
        // The camera's own hit lies on another ray.
        if surface.incoming != self.view || self.alpha > 0.0 {
            self.width = self.width_at(surface.hit.distance);
        }
        self.ray = surface.ray(direction);
        self.alpha = (self.alpha * self.alpha + alpha * alpha).sqrt();
        self.passed.clear();
    }

    /// Gives the weight of the direction that it has taken.
    fn reflect(&mut self, surface: &Surface<'a>, facets: Microfacets, sample: &Sample) -> f32 {
        let direction = facets.incoming.reflect(facets.sample_normal(sample));
        self.turn(surface, bsdf::above(direction, surface.face_normal), facets.alpha);
        facets.unmasked(direction).max(0.01)
    }

    fn transmit(&mut self, surface: &Surface<'a>, facets: Microfacets, sample: &Sample) {
        let ior = surface.part.renderable.material.ior().0 as f32;
        // Glass whose index is 1 does not scatter.
        let alpha = facets.alpha * (1.0 - 1.0 / ior).clamp(0.0, 0.5);
        if !surface.part.is_volume() {
            // A thin wall does not bend a ray. Its lobe is a reflection's, seen from the other side.
            let mirrored = facets.incoming.reflect(Microfacets { alpha, ..facets }.sample_normal(sample));
            return self.turn(surface, bsdf::above(mirrored.reflect(facets.normal), -surface.face_normal), alpha);
        }
        let (facet, is_entering) = (facets.sample_normal(sample), surface.hit.is_front);
        let refracted = facets.incoming.refract(facet, if is_entering { 1.0 / ior } else { ior });
        if refracted == Vec3A::ZERO {
            // Total internal reflection.
            return self.turn(surface, bsdf::above(facets.incoming.reflect(facet), surface.face_normal), facets.alpha);
        }
        self.entry = is_entering.then_some(*surface);
        self.turn(surface, bsdf::above(refracted, -surface.face_normal), 0.5 * alpha);
    }

    /// Beer's law, for the way through the glass that it is in, up to the `next` surface.
    fn absorb(&mut self, next: Option<&Surface<'_>>) {
        let Some(entry) = self.entry else { return };
        let distance = match next {
            Some(next) if next.part.is_volume() => next.hit.distance - self.ray.start,
            // The mesh may be an open sheet, with no far side.
            _ => next.map_or(f32::MAX, |next| next.hit.distance - self.ray.start).min(entry.thickness()),
        };
        let material = &entry.part.renderable.material;
        let color = Vec3A::from(material.attenuation_color().rgb(entry.part.color_space));
        if color != Vec3A::ONE {
            let lengths = distance / entry.part.scale / (material.attenuation_distance().0 as f32).max(1e-12);
            self.throughput *= color.max(Vec3A::splat(1e-6)).powf(lengths);
        }
    }
}

fn microfacets(surface: &Surface<'_>) -> Microfacets {
    Microfacets::new(surface.mapped_normal(), surface.incoming, surface.metallic_roughness().1)
}

/// From inside glass it is that of the way out, and 0 where there is none, because the ray is then reflected whole.
fn dielectric_reflectance(surface: &Surface<'_>, mut facets: Microfacets) -> Vec3A {
    let ior = surface.part.renderable.material.ior().0 as f32;
    if surface.part.is_volume() && !surface.hit.is_front {
        facets.incoming = facets.incoming.refract(facets.normal, ior);
        if facets.incoming == Vec3A::ZERO {
            return Vec3A::ZERO;
        }
    }
    facets.reflectance(Vec3A::splat(bsdf::f0(ior)))
}

fn is_level_with(a: Hit, b: Hit) -> bool {
    (a.distance - b.distance).abs() <= 2e-5 * a.distance.max(b.distance)
}
