//! Finds the small, very bright sources in a panorama. A blurred map would smear them, and a cell's small shadow map
//! would lose their crisp shadows.

use std::f32::consts::PI;

use glam::Vec3;

use super::luminance;
use super::panorama::{HEIGHT, Panorama, WIDTH};

const MOST_SUNS: usize = 3;
/// How many of the brightest places are looked at.
const MOST_TRIES: usize = 6;
/// A sun lies within this many degrees of its brightest texel.
const REACH: f32 = 7.0;
/// It gives at least this share of all the light.
const LEAST_SHARE: f32 = 0.04;
/// And its light stands this many times above the ring of sky round it.
const LEAST_CONTRAST: f32 = 6.0;

#[derive(Clone, Copy)]
pub struct Sun {
    pub direction: Vec3,
    /// On a surface that faces it.
    pub irradiance: Vec3,
    /// Of an even disc that is as wide, in radians.
    pub radius: f32,
}

/// Leaves the sky round each sun in its place.
pub fn take_out(panorama: &mut Panorama) -> Vec<Sun> {
    let mut brightness: Vec<f32> = panorama.texels.iter().map(|&texel| luminance(texel)).collect();
    let row_power = |(row, texels): (usize, &[f32])| texels.iter().sum::<f32>() * panorama.solid_angle(row * WIDTH);
    let total: f32 = brightness.chunks(WIDTH).enumerate().map(row_power).sum();
    let reach_area = 2.0 * PI * (1.0 - REACH.to_radians().cos());
    let mut suns = Vec::new();
    for _ in 0..MOST_TRIES {
        let peak = brightness.iter().copied().fold(0.0, f32::max);
        if peak * reach_area <= LEAST_SHARE * total || suns.len() == MOST_SUNS {
            break;
        }
        let centre = panorama.direction(brightness.iter().position(|&value| value == peak).unwrap_or(0));
        let (inside, ring) = surroundings(panorama, centre);
        let sky = mean_luminance(panorama, &ring);
        if mean_luminance(panorama, &inside) > LEAST_CONTRAST * sky {
            suns.extend(cut(panorama, &inside, 2.0 * sky, LEAST_SHARE * total));
        }
        for index in inside.into_iter().chain(ring) {
            brightness[index] = 0.0;
        }
    }
    suns
}

/// The texels within reach of a direction, and those in a ring round them.
fn surroundings(panorama: &Panorama, centre: Vec3) -> (Vec<usize>, Vec<usize>) {
    let (inner, outer) = (REACH.to_radians(), 1.4 * REACH.to_radians());
    let row_at = |angle: f32| ((angle / PI * HEIGHT as f32) as usize).min(HEIGHT);
    let from_top = centre.z.acos();
    let band = row_at(from_top - outer) * WIDTH..row_at(from_top + outer) * WIDTH;
    let (inner, outer) = (inner.cos(), outer.cos());
    let near = band.filter(|&index| panorama.direction(index).dot(centre) > outer);
    near.partition(|&index| panorama.direction(index).dot(centre) > inner)
}

fn mean_luminance(panorama: &Panorama, texels: &[usize]) -> f32 {
    let power: f32 = texels.iter().map(|&index| luminance(panorama.texels[index]) * panorama.solid_angle(index)).sum();
    power / texels.iter().map(|&index| panorama.solid_angle(index)).sum::<f32>()
}

/// Takes what stands above `level` out of these texels, if it amounts to `least_power`.
fn cut(panorama: &mut Panorama, texels: &[usize], level: f32, least_power: f32) -> Option<Sun> {
    let excess =
        |texel: Vec3| if luminance(texel) > level { texel * (1.0 - level / luminance(texel)) } else { Vec3::ZERO };
    let power = |index: usize| excess(panorama.texels[index]) * panorama.solid_angle(index);
    let irradiance: Vec3 = texels.iter().map(|&index| power(index)).sum();
    if luminance(irradiance) <= least_power {
        return None;
    }
    let share = |index: usize| luminance(power(index)) / luminance(irradiance);
    let direction = texels.iter().map(|&index| panorama.direction(index) * share(index)).sum::<Vec3>().normalize();
    let variance: f32 =
        texels.iter().map(|&index| panorama.direction(index).distance_squared(direction) * share(index)).sum();
    for &index in texels {
        let texel = &mut panorama.texels[index];
        *texel -= excess(*texel);
    }
    // A disc's mean squared distance is half its squared radius. A texel has some width of its own.
    Some(Sun { direction, irradiance, radius: (2.0 * variance).sqrt().max(0.5 * PI / HEIGHT as f32) })
}
