//! The ways in which a change is scored. Each gives every changed pixel a weight from -1 to 1.

use super::motion;
use super::planes::{AREA, Level, Plane, filter_3x3};

/// How the weights in a window become a score.
#[derive(Clone, Copy)]
pub struct Pooling {
    /// The window is `2 * radius + 1` pixels a side.
    pub radius: usize,
    /// The mean weight up to which the score is 0, and that from which it is 1.
    pub forgiven: f32,
    pub full: f32,
}

/// Three novel pixels pass the default threshold.
pub const NOVELTY: Pooling = Pooling { radius: 2, forgiven: 0.0, full: 1.0 };
/// One row is forgiven: GPUs disagree about the side of a pixel's centre on which a level or upright edge falls.
pub const DRIFT: Pooling = Pooling { radius: 4, forgiven: 1.0 / 9.0, full: 1.0 };
/// Two rows are forgiven, which is as wide as multisampling makes an edge.
pub const SOFTENING: Pooling = Pooling { radius: 4, forgiven: 2.0 / 9.0, full: 1.0 };
/// Half is forgiven, as many as a fine pattern changes when it lands on other texels.
pub const SCRAMBLING: Pooling = Pooling { radius: 4, forgiven: 0.5, full: 1.0 };
/// Another CPU moves a lone pixel by a few levels now and then. Three pass the threshold.
pub const STRAYS: Pooling = Pooling { radius: 4, forgiven: 0.0, full: 25.0 / 81.0 };
/// Its rounding tips up to a sixth of a window one way.
pub const BIAS: Pooling = Pooling { radius: 4, forgiven: 1.0 / 3.0, full: 1.0 };

/// The levels that rounding may change.
pub const ROUNDING: u8 = 1;

/// Both pictures round a tile.
pub struct Pair<T> {
    /// For each channel, the expected and the actual one.
    pub channels: Vec<[Plane<T>; 2]>,
    /// The greatest in any channel, but the lesser of the two pictures', so that a new feature cannot excuse itself.
    pub contrast: [T; AREA],
    /// The greatest in any channel.
    pub difference: [T; AREA],
}

impl<T: Level> Pair<T> {
    pub fn new(old: &[[T; 4]], new: &[[T; 4]], channels: usize, difference: [T; AREA]) -> Self {
        // A plain loop, because an unoptimised build gives each iterator adapter a copy of the planes on the stack.
        let mut planes = Vec::new();
        for channel in 0..channels {
            planes.push([Plane::new(old, channel), Plane::new(new, channel)]);
        }
        let mut contrast = [T::default(); AREA];
        for [old, new] in &planes {
            for ((out, &old), &new) in contrast.iter_mut().zip(&old.contrast).zip(&new.contrast) {
                *out = old.min(new).max(*out);
            }
        }
        Self { channels: planes, contrast, difference }
    }

    /// `amount` counts in full from `floor + slope * contrast` levels past rounding.
    fn share(&self, at: usize, amount: T, floor: f32, slope: f32) -> f32 {
        (amount.over(ROUNDING.into()).to_f32() / (floor + slope * self.contrast[at].to_f32())).min(1.0)
    }

    /// Squared, because texture filters overshoot a little in many places.
    pub fn novelty(&self, planes: &[Plane<T>; 2], at: usize) -> f32 {
        sign(planes, at) * self.share(at, excess(planes, at), 4.0, 0.5).powi(2)
    }

    /// The greatest [`excess`] in any channel.
    pub fn greatest_excess(&self, at: usize) -> T {
        self.channels.iter().map(|planes| excess(planes, at)).max().unwrap_or_default()
    }

    pub fn drift(&self, planes: &[Plane<T>; 2], at: usize) -> f32 {
        let [old, new] = planes;
        sign(planes, at) * self.share(at, old.values[at].distance(new.values[at]), 2.0, 1.0)
    }

    /// A change that is clear, but less than one of four samples would make at that edge.
    pub fn is_gentle(&self, at: usize) -> bool {
        self.difference[at] >= 4.into() && 5.0 * self.difference[at].to_f32() < self.contrast[at].to_f32()
    }

    /// A gentle change that is not that of a thin line which has moved.
    pub fn is_softened(&self, at: usize) -> bool {
        self.is_gentle(at) && !motion::is_moved_line(&self.channels, at)
    }

    /// A change that is large even beside the contrast round it.
    pub fn is_gross(&self, at: usize) -> bool {
        self.difference[at] >= 16.into() && 4.0 * self.difference[at].to_f32() > self.contrast[at].to_f32()
    }

    /// Which places lie within three pixels of a flat patch that has not changed. Those in a texture do not.
    pub fn beside_flat_patches(&self) -> [bool; AREA] {
        let mut is_flat = self.difference.map(|difference| difference == T::default());
        for plane in self.channels.as_flattened() {
            for (flat, (low, high)) in is_flat.iter_mut().zip(plane.low.iter().zip(&plane.high)) {
                *flat &= low == high;
            }
        }
        (0..3).fold(is_flat, |near, _| filter_3x3(&near, |a, b| a | b))
    }
}

/// A flat area that lies on the edge between two levels may round either way as a whole, so only slopes count.
pub fn bias<T: Level>(planes: &[Plane<T>; 2], at: usize) -> f32 {
    let [old, new] = planes;
    let is_sloped = old.contrast[at].min(new.contrast[at]) > ROUNDING.into();
    if is_sloped && old.values[at] != new.values[at] { sign(planes, at) } else { 0.0 }
}

/// How far either picture's value lies outside the range of the other's 3x3 neighbours.
fn excess<T: Level>([old, new]: &[Plane<T>; 2], at: usize) -> T {
    old.excess(at, new.values[at]).max(new.excess(at, old.values[at]))
}

fn sign<T: Level>([old, new]: &[Plane<T>; 2], at: usize) -> f32 {
    if new.values[at] < old.values[at] { -1.0 } else { 1.0 }
}
