//! Scores every part of two files: their one picture, each frame, or each further channel.

use std::borrow::Cow;

use super::field::Field;
use super::floats::Scale;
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
    expected: Cow<'a, Picture>,
    actual: Cow<'a, Picture>,
    /// For floats.
    scale: Option<Scale>,
}

/// The part with the highest score, and the first of equals. The files have the same parts, of one size.
pub fn worst<'a>(expected: &'a Picture, actual: &'a Picture, rule: Rule) -> Scored<'a> {
    let scale = (expected.shape.layout == Layout::Float).then(|| Scale::of_picture(expected));
    let mut worst = Scored::new(Cow::Borrowed(expected), Cow::Borrowed(actual), scale, rule);
    let mut consider = |part: String, scored: Scored<'a>| {
        if scored.score > worst.score {
            worst = Scored { part: Some(part), ..scored };
        }
    };
    match (&expected.rest, &actual.rest) {
        (Rest::Animation(old), Rest::Animation(new)) => {
            for (number, (old, new)) in frames::play(old).zip(frames::play(new)).enumerate().skip(1) {
                consider(format!("frame {number}"), Scored::new(Cow::Owned(old), Cow::Owned(new), None, rule));
            }
            worst.part.get_or_insert("frame 0".into());
        }
        (Rest::Channels(old), Rest::Channels(new)) => {
            for ((name, old), (_, new)) in old.iter().zip(new) {
                let scale = Some(Scale::of_measurement(old));
                consider(format!("channel {name}"), Scored::new(Cow::Borrowed(old), Cow::Borrowed(new), scale, rule));
            }
        }
        _ => {}
    }
    worst
}

impl<'a> Scored<'a> {
    fn new(expected: Cow<'a, Picture>, actual: Cow<'a, Picture>, scale: Option<Scale>, rule: Rule) -> Self {
        let (score, field) = match (rule.metric, scale) {
            (Metric::Coherent, _) => coherent::measure(&expected, &actual, scale, rule.threshold()),
            (Metric::Exact, _) => exact::measure(&expected, &actual),
            (Metric::Flip, None) => flip::measure(&expected, &actual),
            (Metric::Flip, Some(scale)) => {
                let [expected, actual] = scale.to_bytes([&expected, &actual]);
                flip::measure(&expected, &actual)
            }
        };
        Self { part: None, score, field, expected, actual, scale }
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
