//! The environment as rays see it, without its suns.

use std::f32::consts::FRAC_1_PI;

use glam::Vec3A;

use super::sampler::{MatteSample, Sample};
use super::surface::Receiver;
use crate::ibl::{Distribution, atlas};
use crate::stage::Lighting;

#[derive(Clone, Copy)]
pub struct Sky<'a> {
    pub distribution: &'a Distribution,
    atlas: &'a [[f32; 4]],
    intensity: f32,
}

/// A direction from which a matte surface gathers light.
pub struct Incidence {
    pub direction: Vec3A,
    /// N·L / π over the direction's density. Its mean is 1.
    pub weight: f32,
    /// The sky's radiance, if nothing is in the way.
    pub radiance: Vec3A,
}

impl<'a> Sky<'a> {
    pub fn new(lighting: &'a Lighting) -> Option<Self> {
        let (environment, asset) = lighting.ibl()?;
        Some(Self { distribution: &asset.ibl.distribution, atlas: asset.texels()?, intensity: environment.intensity })
    }

    pub fn mean(&self) -> f32 {
        self.intensity * self.distribution.mean
    }

    /// What a white, matte surface sends back in the open.
    pub fn diffuse(&self, normal: Vec3A) -> Vec3A {
        self.intensity * atlas::diffuse(self.atlas, normal.into())
    }

    /// The mean radiance under a GGX lobe round a direction.
    pub fn specular(&self, direction: Vec3A, alpha: f32) -> Vec3A {
        self.intensity * atlas::specular(self.atlas, direction.into(), alpha)
    }

    /// Multiple importance sampling: half of the samples follow the sky's light, and half the cosine. None if the
    /// direction is below the surface.
    #[inline]
    pub fn sample(&self, sample: &Sample, receiver: &Receiver) -> Option<Incidence> {
        let (direction, known_cell) = match sample.matte {
            MatteSample::TowardSky(direction, cell) => (direction, Some(cell)),
            // A point of the unit sphere that rests on the surface is distributed by the cosine.
            MatteSample::OnUnitSphere(point) => ((receiver.normal + point).try_normalize()?, None),
        };
        let cosine = FRAC_1_PI * direction.dot(receiver.normal);
        if cosine <= 0.0 || direction.dot(receiver.face_normal) <= 0.0 {
            return None;
        }
        let cell = known_cell.unwrap_or_else(|| self.distribution.radiance_and_density(direction.into()));
        let radiance = self.intensity * Vec3A::from_vec4(cell);
        Some(Incidence { direction, weight: 2.0 * cosine / (cosine + cell.w), radiance })
    }
}
