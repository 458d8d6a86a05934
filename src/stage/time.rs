//! Where a picture stands in its animation.

use crate::scene::Tables;

#[derive(Clone, Copy, Default)]
pub struct FrameTime {
    pub frame: u32,
    pub seconds: f64,
    /// How far through the animation, from 0 up to 1.
    pub phase: f64,
}

impl FrameTime {
    pub fn of(tables: &Tables) -> Self {
        let mut time = Self::default();
        if let Some(animation) = &tables.animation {
            time.frame = animation.frame.map_or(0, |frame| frame.0);
            time.seconds = f64::from(time.frame) / animation.fps.0;
            time.phase = f64::from(time.frame) / f64::from(animation.frames.0);
        }
        time.seconds += tables.image.time.map_or(0.0, |time| time.0);
        time
    }
}
