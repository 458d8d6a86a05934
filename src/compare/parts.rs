//! Scores every part of two files: their one picture, each frame, or each further channel.

use std::borrow::Cow;

use super::coherent::Tolerance;
use super::error_map::ErrorMap;
use super::explain::Drivers;
use super::floats::Scale;
use super::ignore::IgnoreMask;
use super::{Rule, coherent, exact, flip};
use crate::decode::frames;
use crate::picture::{Extras, Layout, Picture};
use crate::scene::Metric;

/// One part of both files, scored.
pub struct ScoredPart<'a> {
    /// Such as "frame 3"; none for the main picture.
    pub part: Option<String>,
    pub score: f64,
    pub error_map: ErrorMap,
    /// Some pixel differs, in this part or in another.
    pub differs: bool,
    expected: Cow<'a, Picture>,
    actual: Cow<'a, Picture>,
    /// For floats.
    scale: Option<Scale>,
}

/// The part with the highest score, and the first of equals. The files have the same parts, of one size.
pub fn worst<'a>(
    expected: &'a Picture,
    actual: &'a Picture,
    rule: Rule,
    ignored: Option<&IgnoreMask>,
) -> ScoredPart<'a> {
    let scale = (expected.shape.layout == Layout::Float).then(|| Scale::of_picture(expected));
    let tolerance = match rule.metric {
        Metric::Strict => Tolerance::AnotherCpu,
        _ if Drivers::of(&expected.metadata, &actual.metadata) == Drivers::Different => Tolerance::AnotherDriver,
        _ => Tolerance::UsualNoise,
    };
    let score = |expected, actual, scale| ScoredPart::new(expected, actual, scale, rule, tolerance, ignored);
    let mut worst = score(Cow::Borrowed(expected), Cow::Borrowed(actual), scale);

    match (&expected.extras, &actual.extras) {
        (Extras::Animation(old), Extras::Animation(new)) => {
            for (number, (old, new)) in frames::play(old).zip(frames::play(new)).enumerate().skip(1) {
                worst.keep_worse(format!("frame {number}"), score(Cow::Owned(old), Cow::Owned(new), None));
            }
            worst.part.get_or_insert("frame 0".into());
        }
        (Extras::Channels(old), Extras::Channels(new)) => {
            for ((name, old), (_, new)) in old.iter().zip(new) {
                let scale = Some(Scale::of_measurement(old));
                worst.keep_worse(format!("channel {name}"), score(Cow::Borrowed(old), Cow::Borrowed(new), scale));
            }
        }
        _ => {}
    }
    worst
}

impl<'a> ScoredPart<'a> {
    fn new(
        expected: Cow<'a, Picture>,
        actual: Cow<'a, Picture>,
        scale: Option<Scale>,
        rule: Rule,
        tolerance: Tolerance,
        ignored: Option<&IgnoreMask>,
    ) -> Self {
        let pair = [&*expected, &*actual];
        let [old, new] = &ignored.map_or(pair.map(Cow::Borrowed), |ignored| ignored.patch(pair));
        let (score, error_map) = match (rule.metric, scale) {
            (Metric::Coherent | Metric::Strict, _) => coherent::measure([old, new], scale, tolerance, rule.threshold()),
            (Metric::Exact, _) => exact::measure(old, new),
            (Metric::Flip, None) => flip::measure(old, new),
            (Metric::Flip, Some(scale)) => {
                let [old, new] = scale.to_bytes([old, new]);
                flip::measure(&old, &new)
            }
        };
        // FLIP is a mean, which what is ignored must not water down.
        let share = ignored.filter(|_| rule.metric == Metric::Flip).map_or(1.0, IgnoreMask::share_left);
        Self {
            part: None,
            score: score / share,
            differs: !error_map.tiles.is_empty(),
            error_map,
            expected,
            actual,
            scale,
        }
    }

    fn keep_worse(&mut self, part: String, other: Self) {
        let differs = self.differs || other.differs;
        if other.score > self.score {
            *self = Self { part: Some(part), ..other };
        }
        self.differs = differs;
    }

    /// The expected and the actual part, as a person should see them.
    pub fn shown(&self) -> [Cow<'_, Picture>; 2] {
        let pair = [&*self.expected, &*self.actual];
        match self.scale {
            Some(scale) => scale.to_bytes(pair).map(Cow::Owned),
            None => pair.map(Cow::Borrowed),
        }
    }
}
