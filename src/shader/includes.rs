//! Finds the files that a user's shader includes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::library::{File, Library};
use crate::input::{Dependencies, folder_of};

/// The file that a line includes, by `#include` or by glslViewer's `#pragma include`.
pub fn named_in(line: &str) -> Option<&str> {
    let directive = line.trim().strip_prefix('#')?.trim_start();
    let directive = directive.strip_prefix("pragma").unwrap_or(directive).trim_start();
    Some(directive.strip_prefix("include")?.trim().trim_matches(['"', '<', '>']))
}

pub struct Includes<'a> {
    pub library: &'a Library,
    /// Those of `-I`.
    pub folders: &'a [PathBuf],
    pub dependencies: &'a mut Dependencies,
}

impl Includes<'_> {
    /// Looks beside the file that names it, and then in each folder.
    pub fn locate(&mut self, name: &str, named_in: &File) -> Option<PathBuf> {
        let beside = folder_of(named_in.path.as_ref()?);
        [beside]
            .into_iter()
            .chain(self.folders.iter().map(PathBuf::as_path))
            .find_map(|folder| self.dependencies.find(folder, name))
    }

    /// The same, and last among the built-in files.
    pub fn find(&mut self, name: &str, named_in: &File) -> Result<File, String> {
        match self.locate(name, named_in) {
            Some(path) => File::load(&path, self.dependencies).map_err(|error| error.to_string()),
            None => self.library.get(name).cloned().ok_or_else(|| self.missing(name)),
        }
    }

    pub fn missing(&self, name: &str) -> String {
        format!(
            "cannot find {name} beside this file, in a folder given with -I, or among the built-in files{}",
            self.dependencies.hint()
        )
    }

    /// Tracks a user's shader, and the files that any of its branches include, as far as they can be read.
    pub fn track(&mut self, path: &Path) {
        let (mut pending, mut seen) = (vec![path.to_owned()], HashSet::new());
        while let Some(path) = pending.pop() {
            let Some(file) =
                File::load(&path, self.dependencies).ok().filter(|file| seen.insert(file.identity.clone()))
            else {
                continue;
            };
            pending.extend(file.text.lines().filter_map(named_in).filter_map(|name| self.locate(name, &file)));
        }
    }
}
