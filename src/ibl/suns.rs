//! Finds the small, very bright sources in a panorama. A blurred map would smear them, and their crisp shadows need
//! rays of their own.

use std::f32::consts::PI;

use glam::Vec3;

use super::luminance;
use super::panorama::{HEIGHT, Panorama, WIDTH};

const MAX_SUNS: usize = 3;
/// How many of the brightest places are looked at.
const MAX_TRIES: usize = 6;
/// A sun lies within this many degrees of its brightest texel.
const MAX_RADIUS_DEGREES: f32 = 7.0;
/// It gives at least this share of all the light.
const MIN_SHARE: f32 = 0.04;
/// And its light stands this many times above the ring of background round it.
const MIN_CONTRAST: f32 = 6.0;

#[derive(Clone, Copy)]
pub struct Sun {
    pub direction: Vec3,
    /// On a surface that faces it.
    pub irradiance: Vec3,
    /// Of an even disc that is as wide, in radians.
    pub radius: f32,
}

/// Leaves the background round each sun in its place.
pub fn extract(panorama: &mut Panorama) -> Vec<Sun> {
    let mut luminances: Vec<f32> = panorama.texels.iter().map(|&texel| luminance(texel)).collect();
    let mut total = 0.0;
    for (row, texels) in luminances.chunks(WIDTH).enumerate() {
        total += texels.iter().sum::<f32>() * panorama.solid_angle(row * WIDTH);
    }
    let reach_area = 2.0 * PI * (1.0 - MAX_RADIUS_DEGREES.to_radians().cos());
    let mut suns = Vec::new();
    for _ in 0..MAX_TRIES {
        let peak = luminances.iter().copied().fold(0.0, f32::max);
        if peak * reach_area <= MIN_SHARE * total || suns.len() == MAX_SUNS {
            break;
        }
        let centre = panorama.direction(luminances.iter().position(|&value| value == peak).unwrap_or(0));
        let (inside, ring) = disc_and_ring(panorama, centre);
        let background = mean_luminance(panorama, &ring);
        if mean_luminance(panorama, &inside) > MIN_CONTRAST * background {
            suns.extend(cut(panorama, &inside, 2.0 * background, MIN_SHARE * total));
        }
        for index in inside.into_iter().chain(ring) {
            luminances[index] = 0.0;
        }
    }
    suns
}

/// The texels within reach of a direction, and those in a ring round them.
fn disc_and_ring(panorama: &Panorama, centre: Vec3) -> (Vec<usize>, Vec<usize>) {
    let (inner, outer) = (MAX_RADIUS_DEGREES.to_radians(), 1.4 * MAX_RADIUS_DEGREES.to_radians());
    let row_at = |angle: f32| ((angle / PI * HEIGHT as f32) as usize).min(HEIGHT);
    let from_top = centre.z.acos();
    let band = row_at(from_top - outer) * WIDTH..row_at(from_top + outer) * WIDTH;
    let (inner, outer) = (inner.cos(), outer.cos());
    let (mut disc, mut ring) = (Vec::new(), Vec::new());
    for index in band {
        let cosine = panorama.direction(index).dot(centre);
        if cosine > inner {
            disc.push(index);
        } else if cosine > outer {
            ring.push(index);
        }
    }
    (disc, ring)
}

fn mean_luminance(panorama: &Panorama, texels: &[usize]) -> f32 {
    let (mut power, mut solid_angle) = (0.0, 0.0);
    for &index in texels {
        power += luminance(panorama.texels[index]) * panorama.solid_angle(index);
        solid_angle += panorama.solid_angle(index);
    }
    power / solid_angle
}

/// Takes what stands above `level` out of these texels, if it amounts to `min_power`.
fn cut(panorama: &mut Panorama, texels: &[usize], level: f32, min_power: f32) -> Option<Sun> {
    let power = |index: usize| excess(panorama.texels[index], level) * panorama.solid_angle(index);
    let irradiance: Vec3 = texels.iter().map(|&index| power(index)).sum();
    if luminance(irradiance) <= min_power {
        return None;
    }
    let share = |index: usize| luminance(power(index)) / luminance(irradiance);
    let direction = texels.iter().map(|&index| panorama.direction(index) * share(index)).sum::<Vec3>().normalize();
    let variance: f32 =
        texels.iter().map(|&index| panorama.direction(index).distance_squared(direction) * share(index)).sum();
    for &index in texels {
        let texel = &mut panorama.texels[index];
        *texel -= excess(*texel, level);
    }
    // A disc's mean squared distance is half its squared radius. A texel has some width of its own.
    Some(Sun { direction, irradiance, radius: (2.0 * variance).sqrt().max(0.5 * PI / HEIGHT as f32) })
}

/// The part of a texel whose luminance is above `level`.
fn excess(texel: Vec3, level: f32) -> Vec3 {
    if luminance(texel) > level { texel * (1.0 - level / luminance(texel)) } else { Vec3::ZERO }
}
