//! The directions and the strengths of reflection and refraction at a GGX surface.

use glam::Vec3A;

use super::sampler::Sample;

/// A surface's GGX lobe, seen from one direction.
#[derive(Clone, Copy)]
pub struct Microfacets {
    pub normal: Vec3A,
    /// The direction of the ray that arrives.
    pub incoming: Vec3A,
    pub alpha: f32,
}

impl Microfacets {
    /// The normal is turned until it faces the ray, as in `shaders/pbr.glsl`.
    pub fn new(normal: Vec3A, incoming: Vec3A, roughness: f32) -> Self {
        let normal = (normal - incoming * (0.005 + normal.dot(incoming)).max(0.0)).normalize_or(-incoming);
        Self { normal, incoming, alpha: roughness * roughness }
    }

    pub fn cosine(&self) -> f32 {
        (-self.normal.dot(self.incoming)).clamp(1e-3, 1.0)
    }

    /// Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps", 2023.
    pub fn sample_normal(&self, sample: &Sample) -> Vec3A {
        let cosine = self.cosine();
        let along = -self.incoming - self.normal * cosine;
        let tangent = along.try_normalize().unwrap_or_else(|| self.normal.any_orthonormal_vector());
        let stretched = Vec3A::new(self.alpha * along.length(), 0.0, cosine).normalize();
        let height = (1.0 - sample.height) * (1.0 + stretched.z) - stretched.z;
        let across = sample.circle * (1.0 - height * height).max(0.0).sqrt();
        let sideways = tangent * (across.x + stretched.x) + self.normal.cross(tangent) * across.y;
        (sideways * self.alpha + self.normal * (height + stretched.z)).normalize_or(self.normal)
    }

    /// Smith's G1: the share of the facets that a direction is not hidden from.
    pub fn unmasked(&self, direction: Vec3A) -> f32 {
        let (cosine, alpha2) = (direction.dot(self.normal).max(0.0), self.alpha * self.alpha);
        2.0 * cosine / (cosine + (alpha2 + (1.0 - alpha2) * cosine * cosine).sqrt() + 1e-9)
    }

    /// π · D · Vis · N·L, for a light in this direction.
    pub fn highlight(&self, to_light: Vec3A) -> f32 {
        let half = (to_light - self.incoming).normalize_or(self.normal);
        let density = distribution(self.normal.cross(half).length_squared(), self.alpha.max(0.02));
        density * self.unmasked(to_light) * self.unmasked(-self.incoming) / (4.0 * self.cosine())
    }

    /// About what the whole lobe reflects: Schlick's Fresnel term, which roughness flattens.
    pub fn reflectance(&self, f0: Vec3A) -> Vec3A {
        f0 + (f0.max(Vec3A::splat(1.0 - self.alpha.sqrt())) - f0) * (1.0 - self.cosine()).powi(5)
    }
}

/// π times GGX's D, by the squared sine of the angle from the normal.
pub fn distribution(sine2: f32, alpha: f32) -> f32 {
    let alpha2 = (alpha * alpha).min(1.0);
    alpha2 / (alpha2 + sine2 * (1.0 - alpha2)).powi(2)
}

/// A dielectric's reflectance at normal incidence.
pub fn f0(ior: f32) -> f32 {
    ((ior - 1.0) / (ior + 1.0)).powi(2)
}

/// A direction on the side of a plane that `normal` points to: itself, or else its mirror image.
pub fn above(direction: Vec3A, normal: Vec3A) -> Vec3A {
    if direction.dot(normal) < 0.0 { direction.reflect(normal) } else { direction }
}
