//! Compares files from any renderer: two pictures, or two folders of them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Case, Evidence, Keep, Rule, Status};
use crate::{Error, Picture, Result, input};

const EXTENSIONS: [&str; 6] = ["png", "jpg", "jpeg", "webp", "tga", "bmp"];

#[derive(Clone, Copy)]
pub struct Judge {
    pub rule: Rule,
    pub keep: Keep,
}

impl Judge {
    pub fn files(self, name: &Path, expected: &Path, actual: &Path) -> Case {
        let (old, new) = std::thread::scope(|scope| {
            let old = scope.spawn(|| Picture::load(expected));
            let new = Picture::load(actual);
            (old.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), new)
        });
        let case = match (old, new) {
            (Ok(old), Ok(new)) => Case::judge(name, [&old, &new], self.rule, self.keep),
            (Err(error), _) | (_, Err(error)) => Case::failed(name, error),
        };
        Case { expected: Some(expected.into()), actual: Some(actual.into()), ..case }
    }

    /// Judges the picture `name` of two folders, which only one of them may have.
    pub fn in_folders(self, name: &Path, expected: &Path, actual: &Path) -> Case {
        let (old, new) = (expected.join(name), actual.join(name));
        let shown = |path: &Path| Evidence::encode(&self.keep.pair_of_failure.then(|| Picture::load(path).ok())??);
        match (old.exists(), new.exists()) {
            (true, false) => {
                let case = Case::new(name, Status::Missing, format!("missing from {}", actual.display()));
                Case {
                    evidence: Evidence { expected: shown(&old), ..Evidence::default() },
                    expected: Some(old),
                    ..case
                }
            }
            (false, true) => {
                let case = Case::new(name, Status::Orphan, format!("only in {}", actual.display()));
                Case { evidence: Evidence { actual: shown(&new), ..Evidence::default() }, actual: Some(new), ..case }
            }
            _ => self.files(name, &old, &new),
        }
    }
}

/// The pictures that either folder has.
pub fn names(expected: &Path, actual: &Path) -> Result<Vec<PathBuf>> {
    let mut names = BTreeSet::new();
    for folder in [expected, actual] {
        names.extend(input::files_under(folder, &EXTENSIONS)?);
    }
    if names.is_empty() {
        return Err(Error::input(format!("no pictures in {} or {}", expected.display(), actual.display())));
    }
    Ok(names.into_iter().collect())
}
