//! Float pictures as whole levels, so that the rules for bytes apply to them at any magnitude.

use crate::picture::{Layout, Picture};
use crate::scene::Pass;
use crate::srgb;

/// The level of the value 0. Negative values lie below it.
const ZERO: f64 = (1_u32 << 30) as f64;
/// A measurement's level is this share of the span of its values.
const SHARE_OF_SPAN: f64 = 1.0 / 4096.0;
/// But no less than this share of their magnitude, which is all that a driver's floats can be held to.
const SHARE_OF_MAGNITUDE: f64 = 1e-5;

/// What one level is.
#[derive(Clone, Copy)]
pub enum Scale {
    /// A level of 8-bit sRGB, with the curve carried on above white.
    Light,
    Step(f64),
}

impl Scale {
    /// For the colour channels of a picture, by the pass that it says it is.
    pub fn of_picture(picture: &Picture) -> Self {
        match stated_pass(picture) {
            // A normal map is filtered no more finely than this.
            Some(Pass::Normal | Pass::ViewNormal) => Self::Step(1.0 / 256.0),
            Some(pass) if pass.is_measured() => Self::of_measurement(picture),
            _ => Self::Light,
        }
    }

    pub fn of_measurement(picture: &Picture) -> Self {
        /// Renderers write such values where there is no surface.
        const FAR_AWAY: f32 = 1e9;
        let mut ranges = [(f32::MAX, f32::MIN); 3];
        for pixel in pixels(picture).filter(|pixel| pixel[3] > 0.0) {
            for ((low, high), value) in ranges.iter_mut().zip(pixel).filter(|(_, value)| value.abs() < FAR_AWAY) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        let mut step = f64::from(f32::MIN_POSITIVE);
        for (low, high) in ranges.into_iter().filter(|(low, high)| low <= high) {
            step = step.max(SHARE_OF_SPAN * f64::from(high - low));
            step = step.max(SHARE_OF_MAGNITUDE * f64::from(high.max(-low)));
        }
        Self::Step(step)
    }

    /// What is not a number is far from every value that is.
    pub fn levels(self, [r, g, b, alpha]: [f32; 4]) -> [u32; 4] {
        let alpha = if alpha.is_nan() { u32::MAX } else { (ZERO + 255.0 * f64::from(alpha)).round() as u32 };
        [self.level(r), self.level(g), self.level(b), alpha]
    }

    #[inline]
    fn level(self, value: f32) -> u32 {
        let levels = match self {
            _ if value.is_nan() => return u32::MAX,
            Self::Light => f64::from(255.0 * srgb::encode(value.abs()).copysign(value)),
            Self::Step(step) => f64::from(value) / step,
        };
        (ZERO + levels.clamp(-ZERO, ZERO)).round() as u32
    }

    /// Both pictures in bytes, for looking at. Values outside black to white are squeezed in, alike in both.
    pub fn to_bytes(self, pair: [&Picture; 2]) -> [Picture; 2] {
        let (mut low, mut high) = (ZERO, ZERO + 255.0);
        for pixel in pair.into_iter().flat_map(pixels).filter(|pixel| pixel.iter().all(|value| value.is_finite())) {
            for &level in &self.levels(pixel)[..3] {
                (low, high) = (low.min(level.into()), high.max(level.into()));
            }
        }
        let to_bytes = |pixel: [f32; 4]| {
            let [r, g, b, _] =
                self.levels(pixel).map(|level| (255.0 * (f64::from(level) - low) / (high - low)).round());
            [r as u8, g as u8, b as u8, srgb::to_byte(pixel[3])]
        };
        pair.map(|picture| {
            Picture::new(picture.width(), picture.height(), Layout::Rgba8, pixels(picture).flat_map(to_bytes).collect())
        })
    }
}

fn pixels(picture: &Picture) -> impl Iterator<Item = [f32; 4]> {
    picture.data.as_chunks::<16>().0.iter().map(|pixel| bytemuck::cast(*pixel))
}

fn stated_pass(picture: &Picture) -> Option<Pass> {
    let scene: toml::Table = picture.metadata.scene.as_ref()?.parse().ok()?;
    scene.get("image")?.get("pass")?.clone().try_into().ok()
}
