//! Compares files from any renderer: two pictures, or two folders of them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Case, Evidence, Ignore, Keep, Rule, Status};
use crate::error::Result;
use crate::input;
use crate::parallel;
use crate::picture::Picture;

const EXTENSIONS: [&str; 10] = ["png", "apng", "gif", "exr", "hdr", "jpg", "jpeg", "webp", "tga", "bmp"];

pub struct Judge {
    pub rule: Rule,
    pub ignore: Ignore,
    pub keep: Keep,
}

impl Judge {
    pub fn files(&self, name: &Path, expected: &Path, actual: &Path) -> Case {
        let (old, new) = parallel::join(|| Picture::load(expected), || Picture::load(actual));
        let case = match self.pictures(name, old, new) {
            Ok(case) => case,
            Err(error) => Case::failed(name, error),
        };
        Case { expected: Some(expected.into()), actual: Some(actual.into()), ..case }
    }

    fn pictures(&self, name: &Path, expected: Result<Picture>, actual: Result<Picture>) -> Result<Case> {
        let (expected, actual) = (expected?, actual?);
        let mask = if expected.size() == actual.size() { self.ignore.within(&actual, name)? } else { None };
        Ok(Case::judge(name, [&expected, &actual], self.rule, &self.ignore, mask.as_ref(), self.keep))
    }

    /// A picture that only one folder has, for the report.
    fn evidence(&self, path: &Path) -> Option<Vec<u8>> {
        if self.keep.pair_of_failure { Evidence::encode(&Picture::load(path).ok()?) } else { None }
    }

    /// Judges the picture `name` of two folders, which only one of them may have.
    pub fn in_folders(&self, name: &Path, expected: &Path, actual: &Path) -> Case {
        let (old, new) = (expected.join(name), actual.join(name));

        match (old.exists(), new.exists()) {
            (true, false) => {
                let case = Case::new(name, Status::Missing, format!("missing from {}", actual.display()));
                Case {
                    evidence: Evidence { expected: self.evidence(&old), ..Evidence::default() },
                    expected: Some(old),
                    ..case
                }
            }
            (false, true) => {
                let case = Case::new(name, Status::Orphan, format!("only in {}", actual.display()));
                Case {
                    evidence: Evidence { actual: self.evidence(&new), ..Evidence::default() },
                    actual: Some(new),
                    ..case
                }
            }
            _ => self.files(name, &old, &new),
        }
    }
}

/// What two folders hold.
pub struct Contents {
    /// The pictures that either has, sorted.
    pub names: Vec<PathBuf>,
    /// A warning for each file that is not compared.
    pub left_out: Vec<String>,
}

impl Contents {
    pub fn new(expected: &Path, actual: &Path) -> Result<Self> {
        let mut names = BTreeSet::new();
        let mut left_out = Vec::new();
        for folder in [expected, actual] {
            let listing = input::FolderContents::new(folder, &EXTENSIONS).complete()?;
            names.extend(listing.wanted);
            for name in listing.others {
                let is_hidden = name.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
                let reason = if is_hidden { "it is hidden" } else { "it is not a kind of picture that compare reads" };
                left_out.push(format!("{} is left out: {reason}", folder.join(name).display()));
            }
        }
        Ok(Self { names: names.into_iter().collect(), left_out })
    }

    /// `a.png` and `a.exr` must not get the same diff, so where both exist the EXR's keeps its extension.
    pub fn diff_name(&self, name: &Path) -> PathBuf {
        let others = EXTENSIONS.iter().map(|extension| name.with_extension(extension)).filter(|other| other != name);
        let has_namesake = others.into_iter().any(|other| self.names.binary_search(&other).is_ok());
        if has_namesake && input::extension(name) != "png" {
            name.with_added_extension("diff.png")
        } else {
            name.with_extension("diff.png")
        }
    }
}
