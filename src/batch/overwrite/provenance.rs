//! What a golden's own metadata says about its source: the scene, model or shader that `--update` drew it from.

use std::path::{Path, PathBuf};

use crate::input::{folder_of, paths};
use crate::picture::Metadata;

/// The paths are absolute.
pub enum Provenance {
    /// `--update` did not write it, or it has since been renamed or lost its metadata.
    Unknown,
    Source(PathBuf),
    /// Its source has been removed or moved.
    MissingSource(PathBuf),
    /// It is a copy, and the source has its golden where it always was.
    Copy,
}

impl Provenance {
    pub fn of(golden: &Path, metadata: &Metadata) -> Self {
        let (Some(path_to_source), Ok(real)) = (&metadata.golden_of, paths::canonical(golden)) else {
            return Self::Unknown;
        };
        if name_suffix(&real, Path::new(path_to_source)).is_none() {
            return Self::Unknown;
        }
        let start = if golden.is_symlink() { &real } else { golden };
        let Some(source) = follow(start, path_to_source) else {
            return Self::MissingSource(paths::absolute(&folder_of(start).join(path_to_source)));
        };
        let original = metadata.golden_path.as_ref().and_then(|path_to_golden| follow(&source, path_to_golden));
        if original.is_some_and(|original| !paths::is_same_file(&original, golden)) {
            return Self::Copy;
        }
        Self::Source(source)
    }

    /// Writes into a golden's metadata the relative path to its source, and the one back.
    pub fn record(golden: &Path, source: &Path, metadata: &mut Metadata) {
        let relative =
            |from: &Path, to: &Path| Some(paths::seen_from(folder_of(from), to)?.to_string_lossy().replace('\\', "/"));
        let (golden, source) = (paths::absolute(golden), paths::absolute(source));
        // From where it really lies, the path holds whatever symlink the golden is reached through.
        metadata.golden_of = relative(&paths::real(&golden), &source).or_else(|| relative(&golden, &source));
        metadata.golden_path = relative(&source, &golden).filter(|_| metadata.golden_of.is_some());
    }

    pub fn existing_source(&self) -> Option<&Path> {
        if let Self::Source(source) = self { Some(source) } else { None }
    }

    /// The source that it names, whether or not that exists.
    pub fn named_source(&self) -> Option<&Path> {
        if let Self::Source(source) | Self::MissingSource(source) = self { Some(source) } else { None }
    }
}

/// The file that a relative path leads to from another file: as that is named, or else from where it really lies.
fn follow(from: &Path, relative: &str) -> Option<PathBuf> {
    let as_named = paths::absolute(&folder_of(from).join(relative));
    if as_named.is_file() {
        return Some(as_named);
    }
    Some(paths::absolute(&folder_of(&paths::canonical(from).ok()?).join(relative))).filter(|path| path.is_file())
}

/// What the golden's name has after its source's: for `a-rim-0001.png` and `a.toml`, that is `-rim-0001.png`. None if it
/// is not named after that source.
pub fn name_suffix(golden: &Path, source: &Path) -> Option<String> {
    let name = golden.file_name()?.to_string_lossy();
    for start in [source.file_name()?, source.file_stem()?] {
        if let Some(ending) = name.strip_prefix(&*start.to_string_lossy())
            && (ending.starts_with('-') || ending.eq_ignore_ascii_case(".png"))
        {
            return Some(ending.to_owned());
        }
    }
    None
}
