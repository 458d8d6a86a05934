//! Compares two pictures, and describes the result.

use super::explain::{self, Changes, Drivers};
use super::ignore::IgnoreMask;
use super::mismatch;
use super::parts::{self, ScoredPart};
use super::regions::{self, Region};
use super::rule::Rule;
use crate::picture::Picture;
use crate::scene::Metric;

/// The result of [`compare`]. Its `Display` says where and why the pictures differ.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(super) metric: Metric,
    pub(super) threshold: f64,
    /// The expected picture's, then the actual one's.
    pub(super) sizes: [[u32; 2]; 2],
    pub(super) score: Option<f64>,
    /// Why there is no score.
    pub(super) mismatch: Option<String>,
    /// The frame or channel that the score and the regions are of.
    pub(super) part: Option<String>,
    pub(super) regions: Vec<Region>,
    pub(super) changes: Changes,
    /// Some pixel that is compared differs, however little.
    pub(super) differs: bool,
    pub(super) ignored_pixels: usize,
    /// The strict metric was asked for, but the pictures are not known to come from one driver.
    pub(super) fallback: Option<Drivers>,
}

impl Comparison {
    /// Whether the sizes are equal and the score is within the threshold.
    pub fn is_same(&self) -> bool {
        self.score.is_some_and(|score| score <= self.threshold)
    }

    /// The metric's score, unless the pictures cannot be set side by side: their sizes differ, or their frames,
    /// channels or ranges do.
    pub fn score(&self) -> Option<f64> {
        self.score
    }

    /// Where the pictures differ, the largest box first.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// The keys and files that changed along with the pixels of a picture that passed all the same.
    pub(crate) fn forgiven_inputs(&self) -> Option<String> {
        let inputs = &self.changes.inputs;
        (self.is_same() && self.differs && !inputs.is_empty()).then(|| inputs.join(", "))
    }
}

impl std::fmt::Display for Comparison {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const SHOWN: usize = 5;
        match self.score.map(|score| (score * 1e4).round() / 1e4) {
            None => f.write_str(self.mismatch.as_deref().unwrap_or_default())?,
            Some(score) if self.is_same() => write!(f, "same (score {score}, threshold {})", self.threshold)?,
            Some(score) => write!(f, "different (score {score}, threshold {})", self.threshold)?,
        }
        if self.fallback.is_some() {
            f.write_str(" by the default rule, as they are not known to come from one driver")?;
        }
        if self.ignored_pixels > 0 {
            write!(f, ", with {} pixels ignored", self.ignored_pixels)?;
        }
        if self.is_same() {
            if let Some(inputs) = self.forgiven_inputs() {
                write!(f, "; its pixels changed a little, with {inputs}")?;
            }
            return Ok(());
        }
        if let Some(part) = &self.part {
            write!(f, "\n    worst in {part}")?;
        }
        for Region { x, y, width, height } in self.regions.iter().take(SHOWN) {
            write!(f, "\n    region {width}x{height} at {x}, {y}")?;
        }
        if self.regions.len() > SHOWN {
            write!(f, "\n    and {} more regions", self.regions.len() - SHOWN)?;
        }
        for change in &self.changes.lines {
            write!(f, "\n    {change}")?;
        }
        if self.changes.is_only_the_driver {
            f.write_str("\n    only the driver differs: the scene and its files are the same")?;
        }
        Ok(())
    }
}

/// Compares two pictures, with all their frames and channels. How they were encoded never counts; their size and alpha always do.
pub fn compare(expected: &Picture, actual: &Picture, rule: Rule) -> Comparison {
    measure(expected, actual, rule, None).0
}

/// A picture of where two pictures differ: the one that `compare --diff` writes.
pub fn diff(expected: &Picture, actual: &Picture, rule: Rule) -> Picture {
    match measure(expected, actual, rule, None) {
        (comparison, Some(worst)) => {
            let [expected, actual] = worst.shown();
            super::diff::draw(&expected, &actual, Some(&worst.error_map), &comparison.regions, None)
        }
        (comparison, None) => super::diff::draw(expected, actual, None, &comparison.regions, None),
    }
}

/// Also gives the part that scored worst, unless the pictures cannot be scored.
pub(super) fn measure<'a>(
    expected: &'a Picture,
    actual: &'a Picture,
    rule: Rule,
    ignored: Option<&IgnoreMask>,
) -> (Comparison, Option<ScoredPart<'a>>) {
    let drivers = Drivers::of(&expected.metadata, &actual.metadata);
    let falls_back = rule.metric == Metric::Strict && drivers != Drivers::Same;
    let applied = if falls_back { Rule { metric: Metric::Coherent, ..rule } } else { rule };
    let mismatch = mismatch::find(expected, actual);
    let mut comparison = Comparison {
        metric: rule.metric,
        threshold: rule.threshold(),
        sizes: [expected.size(), actual.size()],
        score: None,
        mismatch,
        part: None,
        regions: Vec::new(),
        changes: explain::changes(&expected.metadata, &actual.metadata),
        differs: false,
        ignored_pixels: ignored.map_or(0, |ignored| ignored.count),
        fallback: None,
    };
    if comparison.mismatch.is_some() {
        return (comparison, None);
    }
    let worst = parts::worst(expected, actual, applied, ignored);
    comparison.score = Some(worst.score);
    comparison.part = worst.part.clone();
    comparison.differs = worst.differs;
    comparison.fallback = falls_back.then_some(drivers);
    if comparison.is_same() {
        comparison.changes.forget_corrections();
    } else {
        comparison.regions = regions::find(&worst.error_map);
    }
    (comparison, Some(worst))
}
