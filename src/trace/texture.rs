//! Texture look-ups on the CPU, as GL would make them.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use glam::{Affine2, Vec2, Vec4};

use crate::scene::{MagFilter, Wrap};
use crate::srgb;
use crate::stage::BoundTexture;
use crate::texture::{Surface, Texels, TexturePlan};

/// A texture's mip levels, each decompressed when it is first read.
pub struct MipChain<'a> {
    plan: &'a TexturePlan,
    /// None for a level that the plan holds ready to read.
    decoded: Vec<OnceLock<Option<Surface>>>,
    /// The top level as GL holds it, for a texture that has a scene in it.
    read_back: Option<&'a Surface>,
}

impl<'a> MipChain<'a> {
    pub fn new(plan: &'a TexturePlan, read_back: Option<&'a Surface>) -> Self {
        Self { plan, decoded: vec![OnceLock::new(); plan.faces[0].len()], read_back }
    }

    fn level(&self, number: usize) -> Option<&Surface> {
        let number = number.min(self.decoded.len() - 1);
        let decoded = self.decoded[number].get_or_init(|| match self.plan.texels(0, number) {
            Some(Cow::Owned(surface)) => Some(surface),
            _ => None,
        });
        decoded.as_ref().or(self.read_back).or(self.plan.faces[0][number].surface())
    }
}

pub struct Map<'a> {
    chain: Arc<MipChain<'a>>,
    pub transform: Affine2,
    pub uv_set: usize,
    /// Of the top level.
    texel_count: f32,
    wrap: [Wrap; 2],
    is_smooth: bool,
    has_mipmaps: bool,
    /// That of each byte, if they are sRGB.
    light: Option<&'static [f32; 256]>,
}

impl<'a> Map<'a> {
    pub fn new(bound: &BoundTexture, chain: Arc<MipChain<'a>>) -> Self {
        let [width, height] = chain.plan.faces[0][0].size();
        Self {
            transform: bound.uv_transform(),
            uv_set: bound.uv_mapping.set,
            texel_count: width as f32 * height as f32,
            wrap: bound.keys.wrap.0,
            is_smooth: bound.keys.mag_filter == MagFilter::Linear,
            has_mipmaps: bound.keys.min_filter.uses_mipmaps(),
            light: chain.plan.storage.is_srgb().then(|| &srgb::Tables::get().light),
            chain,
        }
    }

    /// `area` is the share of the texture that the ray's footprint covers.
    pub fn sample(&self, uv: Vec2, area: f32) -> Vec4 {
        let number = if self.has_mipmaps { ((area * self.texel_count) as u32).max(1).ilog2() / 2 } else { 0 };
        let Some(level) = self.chain.level(number as usize) else { return Vec4::ONE };
        let at = uv * Vec2::new(level.width as f32, level.height as f32);
        let at = if self.is_smooth || number > 0 { at - 0.5 } else { at.floor() };
        let (x, y) = (floor(at.x), floor(at.y));
        let [left, right] = [x, x.saturating_add(1)].map(|x| wrapped(x, level.width as i32, self.wrap[0]));
        let along_row = |y: i32| {
            let y = wrapped(y, level.height as i32, self.wrap[1]);
            self.texel(level, left, y).lerp(self.texel(level, right, y), (at.x - x as f32).clamp(0.0, 1.0))
        };
        along_row(y).lerp(along_row(y.saturating_add(1)), (at.y - y as f32).clamp(0.0, 1.0))
    }

    #[inline(always)]
    fn texel(&self, level: &Surface, x: u32, y: u32) -> Vec4 {
        let Texels::Bytes(bytes) = &level.texels else { return level.get(x, y).into() };
        let [r, g, b, a] = bytes.as_chunks::<4>().0[y as usize * level.width as usize + x as usize];
        match self.light {
            Some(light) => Vec4::new(light[r as usize], light[g as usize], light[b as usize], f32::from(a) / 255.0),
            None => Vec4::new(r.into(), g.into(), b.into(), a.into()) * (1.0 / 255.0),
        }
    }
}

/// `f32::floor` is a call on a CPU that is not known to have SSE4.1.
#[inline]
fn floor(value: f32) -> i32 {
    (value as i32).saturating_sub(i32::from(value < 0.0))
}

#[inline]
fn wrapped(texel: i32, size: i32, wrap: Wrap) -> u32 {
    let inside = match wrap {
        _ if (0..size).contains(&texel) => texel,
        Wrap::Repeat => texel.rem_euclid(size),
        Wrap::Clamp => texel.clamp(0, size - 1),
        Wrap::Mirror => {
            let in_pair = texel.rem_euclid(2 * size);
            in_pair.min(2 * size - 1 - in_pair)
        }
    };
    inside as u32
}
