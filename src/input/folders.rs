//! Lists folders.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{cause, extension, paths};
use crate::error::{Error, Result};

/// The folder that holds `file`; empty for the current one.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// All that lies under a folder, relative to it and sorted.
#[derive(Default)]
pub struct FolderContents {
    pub wanted: Vec<PathBuf>,
    /// The other files, and hidden files and folders.
    pub others: Vec<PathBuf>,
    /// One for each folder that could not be read.
    pub errors: Vec<Error>,
}

impl FolderContents {
    pub fn new(folder: &Path, extensions: &[&str]) -> Self {
        Self::matching(folder, |file| extensions.contains(&extension(file).as_str()))
    }

    /// `is_wanted` is given each file's path inside the folder.
    pub fn matching(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Self {
        let mut listing = Self::default();
        // Each folder to read, with the real paths of those above it.
        let mut pending = vec![(PathBuf::new(), Vec::new())];
        while let Some((relative, mut parents)) = pending.pop() {
            let here = folder.join(&relative);
            let (real, names) = match read_folder(&here) {
                Ok(found) => found,
                Err(error) => {
                    let message = format!("cannot read the folder {}: {}", here.display(), cause(&error));
                    listing.errors.push(Error::input(message));
                    continue;
                }
            };
            let is_link_back = parents.contains(&real);
            if is_link_back {
                continue;
            }
            parents.push(real);
            for name in names {
                let path = relative.join(&name);
                if name.to_string_lossy().starts_with('.') {
                    listing.others.push(path);
                } else if here.join(&name).is_dir() {
                    pending.push((path, parents.clone()));
                } else if is_wanted(&path) {
                    listing.wanted.push(path);
                } else {
                    listing.others.push(path);
                }
            }
        }
        listing.wanted.sort();
        listing.others.sort();
        listing
    }

    /// Fails unless every folder could be read.
    pub fn complete(mut self) -> Result<Self> {
        self.errors.pop().map_or(Ok(self), Err)
    }
}

/// Its real path, and the names in it.
fn read_folder(folder: &Path) -> io::Result<(PathBuf, Vec<PathBuf>)> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        names.push(entry?.file_name().into());
    }
    Ok((paths::canonical(folder)?, names))
}

/// The files with these extensions anywhere under `folder`, relative to it and sorted. Hidden names are passed over.
pub fn files_under(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    Ok(FolderContents::new(folder, extensions).complete()?.wanted)
}
