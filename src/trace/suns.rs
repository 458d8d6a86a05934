//! The soft shadows of the environment's suns.

use std::mem::offset_of;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::filter::Signal;
use super::surface::Surface;
use super::tracer::Tracer;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct SunShadows {
    /// The share of each sun that is seen.
    pub visibility: Vec3,
    /// One over the penumbra's radius, in texels.
    sharpness: f32,
}

impl Signal for SunShadows {
    const SHARPNESS: Option<usize> = Some(offset_of!(Self, sharpness) / 4);
}

impl Tracer<'_> {
    /// `width` is that of the surface's texel.
    pub fn sun_shadows(&mut self, surface: &Surface<'_>, width: f32, paths: Range<usize>) -> SunShadows {
        let (mut shadows, share) = (SunShadows::default(), 1.0 / paths.len() as f32);
        for (number, sun) in self.world.suns().iter().enumerate() {
            let (centre, _) = sun.seen_from(surface.position);
            let (right, up) = centre.any_orthonormal_pair();
            for path in paths.clone() {
                let sample = self.sampler.get(path, 0);
                let on_disc = sample.circle * (sun.size * sample.height.sqrt());
                let shadow =
                    self.shadow(&surface.shadow_ray((centre + right * on_disc.x + up * on_disc.y).normalize()));
                shadows.visibility[number] += share * shadow.transmittance;
                shadows.sharpness += share * (4.0 * width / (sun.size * shadow.distance)).min(1.0);
            }
        }
        shadows
    }
}
