//! The DFG table of the split sum: the GGX specular lobe, D · Vis · F, integrated for each N·V and roughness.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use crate::texture::{Surface, Texels};

const SIDE: usize = 32;
const SAMPLES: u32 = 256;
const MAX_STRETCH: f32 = 1.6;
const MIN_ROUGHNESS: f32 = 0.045;

/// In proportion to D · Vis · N·L when V = N, by four cosines of L to them.
#[inline]
pub fn ggx_filter_weight(alpha: f32, cosine: Vec4) -> Vec4 {
    let (cosine, alpha2) = (cosine.max(Vec4::ZERO), alpha * alpha);
    let ggx_denominator = 0.5 * (1.0 + cosine) * (alpha2 - 1.0) + 1.0;
    let root = (alpha2 + (1.0 - alpha2) * cosine * cosine).sqrt();
    cosine / (ggx_denominator * ggx_denominator * (cosine + root))
}

/// The square root in Smith's masking term.
fn smith_root(alpha2: f32, cosine: f32) -> f32 {
    (alpha2 + (1.0 - alpha2) * cosine * cosine).sqrt()
}

/// Two squares side by side. In each, columns run over the square root of N·V and rows over roughness, from 0 to 1.
///
/// The first holds A and B, with which the lobe reflects F0 · A + B of uniform light.
///
/// The atlas has round lobes, and a lobe seen aslant is not round, so two approximate it. The second square holds how
/// far their middle leans from the mirror direction toward N; their roughness; and how far each lies from that middle,
/// along the plane of N and V and across it.
pub fn table() -> Surface {
    let points: Vec<(Vec2, f32)> = (0..SAMPLES).map(hammersley).collect();
    let mut normal_incidence_widths = Vec::new();
    for row in 0..SIDE {
        normal_incidence_widths.push(integrate(SIDE - 1, row, &points).width.element_sum() / 2.0);
    }
    let mut texels = Vec::new();
    for row in 0..SIDE {
        let integrals: Vec<LobeIntegral> = (0..SIDE).map(|column| integrate(column, row, &points)).collect();
        for sum in &integrals {
            texels.push([sum.a, sum.b, 0.0, 0.0]);
        }
        for sum in &integrals {
            // Two lobes can stretch only so far before they part.
            let round = sum.width.min_element().max(sum.width.max_element() / MAX_STRETCH);
            let apart = (sum.width * sum.width - round * round).max(Vec2::ZERO).map(f32::sqrt);
            texels.push([sum.lean, matching_roughness(round, &normal_incidence_widths), apart.x, apart.y]);
        }
    }
    Surface { width: 2 * SIDE as u32, height: SIDE as u32, texels: Texels::Floats(texels.into_flattened()) }
}

/// How far a row or a column is along its square, from 0 to 1.
fn fraction(index: usize) -> f32 {
    index as f32 / (SIDE - 1) as f32
}

fn roughness(row: usize) -> f32 {
    fraction(row).max(MIN_ROUGHNESS)
}

fn integrate(column: usize, row: usize, points: &[(Vec2, f32)]) -> LobeIntegral {
    LobeIntegral::new(fraction(column).powi(2).max(1e-3), roughness(row).powi(2), points)
}

/// The roughness whose lobe has this width at normal incidence. `widths` holds that of each row.
fn matching_roughness(width: f32, widths: &[f32]) -> f32 {
    let above = widths.partition_point(|&other| other < width).clamp(2, SIDE - 1);
    let (low, high) = (widths[above - 1], widths[above]);
    let between = ((width - low) / (high - low)).clamp(0.0, 1.0);
    roughness(above - 1) + between * (roughness(above) - roughness(above - 1))
}

/// A direction round the normal, and a number from 0 to 1.
fn hammersley(index: u32) -> (Vec2, f32) {
    (Vec2::from_angle(TAU * index.reverse_bits() as f32 / 2.0_f32.powi(32)), (index as f32 + 0.5) / SAMPLES as f32)
}

struct LobeIntegral {
    a: f32,
    b: f32,
    lean: f32,
    /// The mean distance of L from its mean direction: along the plane of N and V, and across it.
    width: Vec2,
}

impl LobeIntegral {
    /// Samples the visible normals: Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps", 2023.
    fn new(n_dot_v: f32, alpha: f32, points: &[(Vec2, f32)]) -> Self {
        let alpha2 = alpha * alpha;
        let view = Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
        let stretch = Vec3::new(alpha, alpha, 1.0);
        let stretched_view = (view * stretch).normalize();
        let view_root = smith_root(alpha2, n_dot_v);
        let (mut a, mut b) = (0.0, 0.0);
        let mut lights = Vec::with_capacity(points.len());
        for &(turn, fraction) in points {
            let height = (1.0 - fraction) * (1.0 + stretched_view.z) - stretched_view.z;
            let on_cap = (turn * (1.0 - height * height).sqrt()).extend(height);
            let half = ((on_cap + stretched_view) * stretch).normalize();
            let light = 2.0 * view.dot(half) * half - view;
            if light.z > 0.0 {
                // The masking of both directions, over that of the view alone.
                let weight =
                    light.z * (n_dot_v + view_root) / (light.z * view_root + n_dot_v * smith_root(alpha2, light.z));
                let fresnel = (1.0 - view.dot(half)).powi(5);
                a += weight * (1.0 - fresnel);
                b += weight * fresnel;
                lights.push((light, weight));
            }
        }
        let mean = lights.iter().map(|&(light, weight)| light * weight).sum::<Vec3>().with_y(0.0).normalize();
        let along = mean.cross(Vec3::Y);
        let mut width = Vec2::ZERO;
        for &(light, weight) in &lights {
            width += Vec2::new(light.dot(along), light.y).abs() * weight;
        }
        width /= a + b;
        // Solves mean ∥ mix(mirror, N, lean), where mirror = (−view.x, 0, view.z).
        let toward_mirror = mean.z * view.x + mean.x * view.z;
        let lean = if view.x > 1e-3 { toward_mirror / (toward_mirror - mean.x) } else { alpha.min(0.7) };
        Self { a: a / points.len() as f32, b: b / points.len() as f32, lean: lean.clamp(0.0, 1.0), width }
    }
}
