//! Scores every part of two files: their one picture, each frame, or each further channel.

use std::borrow::Cow;

use super::coherent::Forgiving;
use super::explain::Drivers;
use super::field::Field;
use super::floats::Scale;
use super::ignore::Ignored;
use super::{Rule, coherent, exact, flip};
use crate::decode::frames;
use crate::picture::{Layout, Picture, Rest};
use crate::scene::Metric;

/// One part of both files, scored.
pub struct Scored<'a> {
    /// Such as "frame 3"; none for the main picture.
    pub part: Option<String>,
    pub score: f64,
    pub field: Field,
    /// Some pixel differs, in this part or in another.
    pub differs: bool,
    expected: Cow<'a, Picture>,
    actual: Cow<'a, Picture>,
    /// For floats.
    scale: Option<Scale>,
}

/// The part with the highest score, and the first of equals. The files have the same parts, of one size.
pub fn worst<'a>(expected: &'a Picture, actual: &'a Picture, rule: Rule, ignored: Option<&Ignored>) -> Scored<'a> {
    let scale = (expected.shape.layout == Layout::Float).then(|| Scale::of_picture(expected));
    let forgiving = match rule.metric {
        Metric::Strict => Forgiving::AnotherCpu,
        _ if Drivers::of(&expected.metadata, &actual.metadata) == Drivers::Different => Forgiving::AnotherDriver,
        _ => Forgiving::UsualNoise,
    };
    let score = |expected, actual, scale| Scored::new(expected, actual, scale, rule, forgiving, ignored);
    let mut worst = score(Cow::Borrowed(expected), Cow::Borrowed(actual), scale);
    let mut consider = |part: String, scored: Scored<'a>| {
        let differs = worst.differs || scored.differs;
        if scored.score > worst.score {
            worst = Scored { part: Some(part), ..scored };
        }
        worst.differs = differs;
    };
    match (&expected.rest, &actual.rest) {
        (Rest::Animation(old), Rest::Animation(new)) => {
            for (number, (old, new)) in frames::play(old).zip(frames::play(new)).enumerate().skip(1) {
                consider(format!("frame {number}"), score(Cow::Owned(old), Cow::Owned(new), None));
            }
            worst.part.get_or_insert("frame 0".into());
        }
        (Rest::Channels(old), Rest::Channels(new)) => {
            for ((name, old), (_, new)) in old.iter().zip(new) {
                let scale = Some(Scale::of_measurement(old));
                consider(format!("channel {name}"), score(Cow::Borrowed(old), Cow::Borrowed(new), scale));
            }
        }
        _ => {}
    }
    worst
}

impl<'a> Scored<'a> {
    fn new(
        expected: Cow<'a, Picture>,
        actual: Cow<'a, Picture>,
        scale: Option<Scale>,
        rule: Rule,
        forgiving: Forgiving,
        ignored: Option<&Ignored>,
    ) -> Self {
        let pair = [&*expected, &*actual];
        let [old, new] = &ignored.map_or(pair.map(Cow::Borrowed), |ignored| ignored.patch(pair));
        let (score, field) = match (rule.metric, scale) {
            (Metric::Coherent | Metric::Strict, _) => coherent::measure([old, new], scale, forgiving, rule.threshold()),
            (Metric::Exact, _) => exact::measure(old, new),
            (Metric::Flip, None) => flip::measure(old, new),
            (Metric::Flip, Some(scale)) => {
                let [old, new] = scale.to_bytes([old, new]);
                flip::measure(&old, &new)
            }
        };
        // FLIP is a mean, which what is ignored must not water down.
        let share = ignored.filter(|_| rule.metric == Metric::Flip).map_or(1.0, Ignored::share_left);
        Self { part: None, score: score / share, differs: !field.tiles.is_empty(), field, expected, actual, scale }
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
