//! Where a picture stands in its animation.

use crate::scene::Tables;

/// The frame rate that a still picture reports.
const STILL_RATE: f64 = 60.0;

#[derive(Clone, Copy, Default)]
pub struct FrameTime {
    pub frame: u32,
    pub seconds: f64,
    /// How far through the animation, from 0 up to 1.
    pub phase: f64,
    /// Frames a second.
    pub rate: f64,
}

impl FrameTime {
    pub fn of(tables: &Tables) -> Self {
        let mut time = Self { rate: STILL_RATE, ..Self::default() };
        if let Some(animation) = &tables.animation {
            time.frame = animation.frame.map_or(0, |frame| frame.0);
            time.rate = animation.fps.0;
            time.seconds = f64::from(time.frame) / animation.fps.0;
            time.phase = f64::from(time.frame) / f64::from(animation.frames.0);
        }
        time.seconds += tables.image.time.map_or(0.0, |time| time.0);
        time
    }

    /// Of a run that began at time 0.
    pub fn at_frame(self, frame: u32) -> Self {
        Self { frame, seconds: f64::from(frame) / self.rate, ..self }
    }
}
