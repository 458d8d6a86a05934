//! Differences between two files that their pixels cannot show, and that no threshold forgives.

use std::time::Duration;

use crate::picture::{Extras, Layout, Picture};

/// A range may move by this share of its largest number before the same pixels mean something else.
const RANGE_TOLERANCE: f64 = 1e-5;

type Describe = fn(&Picture) -> String;

/// The first such difference, in words.
pub fn find(expected: &Picture, actual: &Picture) -> Option<String> {
    let aspects: [(&str, Describe); 6] = [
        ("size", size),
        ("kind", kind),
        ("display window", origin),
        ("frames", frames),
        ("channels", channels),
        ("looping", looping),
    ];
    for (aspect, describe) in aspects {
        let (old, new) = (describe(expected), describe(actual));
        if old != new {
            return Some(format!("different {aspect}: expected {old}, got {new}"));
        }
    }
    let (old, new) = (&expected.metadata, &actual.metadata);
    timing(expected, actual)
        .or_else(|| range("depth", old.depth_range.as_deref()?, new.depth_range.as_deref()?))
        .or_else(|| range("position", old.position_range.as_deref()?, new.position_range.as_deref()?))
}

fn size(picture: &Picture) -> String {
    format!("{}x{}", picture.width(), picture.height())
}

fn kind(picture: &Picture) -> String {
    if picture.shape.layout == Layout::Float { "floats".into() } else { "whole numbers".into() }
}

fn origin(picture: &Picture) -> String {
    let [x, y] = picture.metadata.display_origin;
    format!("its corner at ({x}, {y})")
}

fn frames(picture: &Picture) -> String {
    if let Extras::Animation(frames) = &picture.extras { frames.delays.len().to_string() } else { "1".into() }
}

fn channels(picture: &Picture) -> String {
    let others = if let Extras::Channels(channels) = &picture.extras { &channels[..] } else { &[] };
    let names = others.iter().map(|(name, _)| name.as_str());
    ["RGBA"].into_iter().chain(names).collect::<Vec<_>>().join(", ")
}

fn looping(picture: &Picture) -> String {
    match &picture.extras {
        Extras::Animation(frames) if frames.plays > 0 => format!("{} plays", frames.plays),
        _ => "an endless loop".into(),
    }
}

/// Formats round a delay differently, by less than a millisecond.
fn timing(expected: &Picture, actual: &Picture) -> Option<String> {
    let (Extras::Animation(old), Extras::Animation(new)) = (&expected.extras, &actual.extras) else { return None };
    let mut delays = old.delays.iter().zip(&new.delays).enumerate();
    let (frame, (old, new)) = delays.find(|(_, (old, new))| old.abs_diff(**new) >= Duration::from_millis(1))?;
    Some(format!("different timing: expected {old:.1?} for frame {frame}, got {new:.1?}"))
}

fn range(pass: &str, old: &str, new: &str) -> Option<String> {
    let numbers = |text: &str| text.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<f64>>();
    let (old, new) = (numbers(old), numbers(new));
    let largest = old.iter().map(|number| number.abs()).fold(0.0, f64::max);
    let has_moved = old.iter().zip(&new).any(|(old, new)| (old - new).abs() > RANGE_TOLERANCE * largest);
    has_moved.then(|| format!("different {pass} range: expected {old:?}, got {new:?}"))
}
