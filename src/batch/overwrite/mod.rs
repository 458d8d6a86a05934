//! The one rule for which files a run may replace or remove:
//!
//! > While a golden's source exists, only a check of that source may replace or remove it. And no file that any job of
//! > the run reads or names is ever written over.
//!
//! Every command asks [`Guard::conflict`] before it touches a file that exists.

mod inputs;
mod provenance;

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use inputs::Inputs;
pub use provenance::{Provenance, name_suffix};

use crate::error::{Error, Result};
use crate::input::paths;
use crate::output::Destination;
use crate::picture::Metadata;

/// Why a file must stay as it is.
pub enum Conflict {
    IsAnInput,
    IsGoldenOf(PathBuf),
}

pub struct Guard {
    inputs: Inputs,
    /// With symlinks resolved. They are found when first needed, since a run that only makes new files needs none.
    input_files: OnceLock<HashSet<PathBuf>>,
}

impl Guard {
    pub fn new(inputs: Inputs) -> Self {
        Self { inputs, input_files: OnceLock::new() }
    }

    /// The rule. `sources` are those that the file is the golden of, and `is_checked` says of each whether this change
    /// is made by a check of it.
    pub fn conflict(&self, file: &Path, sources: &[PathBuf], is_checked: impl Fn(&Path) -> bool) -> Option<Conflict> {
        let real = paths::canonical(file).ok().filter(|real| real.is_file())?;
        if self.input_files.get_or_init(|| self.inputs.find_files()).contains(&real) {
            return Some(Conflict::IsAnInput);
        }
        sources.iter().find(|source| !is_checked(source)).cloned().map(Conflict::IsGoldenOf)
    }

    /// For any output but a golden: a picture, a sheet, a diff or a report.
    pub fn allow(&self, destination: &Destination) -> Result<()> {
        let Some(file) = destination.path() else { return Ok(()) };
        let source = Provenance::of(file, &Metadata::from_png_file(file)).existing_source().map(Path::to_owned);
        refuse(destination, self.conflict(file, source.as_slice(), |_| false))
    }

    /// For `--skip-existing`, which must not take an input for a finished picture.
    pub fn allow_skipping(&self, destination: &Destination) -> Result<()> {
        refuse(destination, destination.path().and_then(|file| self.conflict(file, &[], |_| false)))
    }
}

/// The error for an output that is not to be written.
pub fn refuse(destination: &Destination, conflict: Option<Conflict>) -> Result<()> {
    match conflict {
        None => Ok(()),
        Some(Conflict::IsAnInput) => Err(Error::input(format!(
            "{destination} is both an input and an output, since this run reads or names it; choose another output"
        ))),
        Some(Conflict::IsGoldenOf(source)) => Err(Error::input(format!(
            "{destination} is the golden of {}, which only `check --update` replaces; choose another output",
            paths::shown(&source)
        ))),
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::IsAnInput => f.write_str("a scene, a model or this check reads it or names it"),
            Self::IsGoldenOf(source) => write!(f, "it is the golden of {}", paths::shown(source)),
        }
    }
}
