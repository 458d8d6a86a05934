//! What the filter needs to know of the values that it mixes.

use bytemuck::Pod;
use glam::Vec4;

/// Sums over a texel's paths. They are nothing but floats, which are mixed one by one.
pub trait Signal: Pod + Default + Send + Sync {
    /// How many of those, from the first, are filtered. The rest mean nothing afterwards.
    const FILTERED: usize = size_of::<Self>() / 4;
    /// Which of them is one over the radius, in texels, within which the signal is known to change little.
    const SHARPNESS: Option<usize> = None;

    /// If that holds all round a texel, filtering would not change what is made of it.
    fn needs_no_filter(&self) -> bool {
        self.floats().iter().all(|&number| number == 0.0)
    }

    #[inline]
    fn floats(&self) -> &[f32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline]
    fn floats_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    #[inline]
    fn add(&mut self, other: &Self, weight: f32) {
        for (own, other) in self.floats_mut().iter_mut().zip(other.floats()) {
            *own += other * weight;
        }
    }
}

/// What two points must have in common to be mixed, besides lying on one smooth surface.
pub trait Kinship<const N: usize>: Sync {
    /// The numbers that tell, for the point at an index.
    fn features(&self, index: usize) -> [f32; N];
    /// From 0 to 1, for four pairs of points at once.
    fn between(a: [Vec4; N], b: [Vec4; N]) -> Vec4;
}

pub struct OnlyGeometry;

impl Kinship<0> for OnlyGeometry {
    fn features(&self, _: usize) -> [f32; 0] {
        []
    }

    #[inline]
    fn between(_: [Vec4; 0], _: [Vec4; 0]) -> Vec4 {
        Vec4::ONE
    }
}
