//! One line of a report: a pair of pictures, and how it came out.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::comparison::{Comparison, measure};
use super::explain::Drivers;
use super::ignore::IgnoreMask;
use super::{Ignore, Rule, diff};
use crate::error::{Error, Result};
use crate::output::{Compression, png};
use crate::picture::Picture;

/// The `verdict` in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Error,
    Different,
    /// There is no golden, or no actual picture.
    Missing,
    /// A golden with no scene, or an actual picture with no expected one.
    Orphan,
    Updated,
    Pruned,
    /// Its golden holds only on another driver.
    Skipped,
    Same,
}

impl Status {
    pub fn is_failure(self) -> bool {
        self < Self::Updated
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// Which pictures of a comparison are wanted afterwards.
#[derive(Clone, Copy)]
pub struct Keep {
    pub diff_of_pass: bool,
    pub diff_of_failure: bool,
    /// The expected and the actual one.
    pub pair_of_failure: bool,
}

impl Keep {
    pub const NOTHING: Self = Self { diff_of_pass: false, diff_of_failure: false, pair_of_failure: false };
    pub const FAILURES: Self = Self { diff_of_pass: false, diff_of_failure: true, pair_of_failure: true };
}

/// Encoded PNGs of a failure.
#[derive(Default)]
pub struct Evidence {
    pub expected: Option<Vec<u8>>,
    pub actual: Option<Vec<u8>>,
    pub diff: Option<Vec<u8>>,
}

impl Evidence {
    pub fn encode(picture: &Picture) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        png::encode(picture, &mut bytes, Compression::Balanced).ok().map(|()| bytes)
    }
}

pub struct Case {
    pub name: String,
    pub status: Status,
    pub expected: Option<PathBuf>,
    pub actual: Option<PathBuf>,
    pub diff: Option<PathBuf>,
    pub comparison: Option<Comparison>,
    pub error: Option<Error>,
    /// What to tell a person when there is neither a comparison nor an error.
    pub remark: String,
    pub warnings: Vec<String>,
    /// It is an orphan that `--prune` would remove.
    pub can_be_pruned: bool,
    pub evidence: Evidence,
    pub timings: crate::timings::Timings,
}

impl Case {
    pub fn new(name: &Path, status: Status, remark: impl Into<String>) -> Self {
        Self {
            name: name.to_string_lossy().replace('\\', "/"),
            status,
            expected: None,
            actual: None,
            diff: None,
            comparison: None,
            error: None,
            remark: remark.into(),
            warnings: Vec::new(),
            can_be_pruned: false,
            evidence: Evidence::default(),
            timings: Default::default(),
        }
    }

    pub fn failed(name: &Path, error: Error) -> Self {
        Self { error: Some(error), ..Self::new(name, Status::Error, "") }
    }

    /// `mask` is what `ignore` comes to in the actual picture.
    pub fn judge(
        name: &Path,
        [expected, actual]: [&Picture; 2],
        rule: Rule,
        ignore: &Ignore,
        mask: Option<&IgnoreMask>,
        keep: Keep,
    ) -> Self {
        let mask = if expected.size() == actual.size() { mask } else { None };
        let (comparison, worst) = measure(expected, actual, rule, mask);
        let mut case = Self::new(name, if comparison.is_same() { Status::Same } else { Status::Different }, "");
        case.warnings.extend(comparison.fallback.and_then(|drivers| fallback_warning(&case.name, drivers)));
        if expected.metadata.has_overscan || actual.metadata.has_overscan {
            case.warnings.push(format!("{}: the pixels outside its display window are not compared", case.name));
        }
        for [x, y, width, height] in ignore.boxes.iter().map(|ignored| ignored.numbers()) {
            if x >= expected.width() || y >= expected.height() {
                case.warnings.push(format!("{}: the ignored box {x},{y},{width},{height} lies outside it", case.name));
            }
        }
        let wants_diff = if comparison.is_same() { keep.diff_of_pass } else { keep.diff_of_failure };
        let wants_pair = keep.pair_of_failure && !comparison.is_same();
        if wants_diff || wants_pair {
            let ([expected, actual], error_map) = match &worst {
                Some(worst) => (worst.shown(), Some(&worst.error_map)),
                None => ([expected, actual].map(Cow::Borrowed), None),
            };
            if wants_diff {
                let diff = diff::draw(&expected, &actual, error_map, &comparison.regions, mask);
                case.evidence.diff = Evidence::encode(&diff);
            }
            if wants_pair {
                case.evidence.expected = Evidence::encode(&expected);
                case.evidence.actual = Evidence::encode(&actual);
            }
        }
        Self { comparison: Some(comparison), ..case }
    }

    /// Writes the diff picture, if there is one.
    pub fn save_diff(&mut self, path: PathBuf) -> Result<()> {
        if let Some(bytes) = &self.evidence.diff {
            crate::output::Destination::new(&path).write(bytes)?;
            self.diff = Some(path);
        }
        Ok(())
    }

    pub fn message(&self) -> String {
        match (&self.error, &self.comparison) {
            (Some(error), _) => error.to_string(),
            (None, Some(comparison)) if self.remark.is_empty() => comparison.to_string(),
            _ => self.remark.clone(),
        }
    }
}

/// Why the strict metric could not be applied. Another driver concerns a whole suite, so that warning names no
/// picture, and is told once.
fn fallback_warning(name: &str, drivers: Drivers) -> Option<String> {
    const FELL_BACK: &str = "`strict` fell back to the default rule";
    let picture = match drivers {
        Drivers::Same => return None,
        Drivers::Different => return Some(format!("{FELL_BACK} for pictures that two different drivers drew")),
        Drivers::ExpectedUnknown => "expected",
        Drivers::ActualUnknown => "actual",
    };
    Some(format!(
        "{name}: {FELL_BACK}: the {picture} picture names no driver, as when an optimiser strips a PNG's text"
    ))
}
