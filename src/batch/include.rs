//! What a folder is searched for.

use std::fmt;
use std::path::{Path, PathBuf, is_separator};

use glob::{MatchOptions, Pattern};

use crate::input::{self, FolderContents};
use crate::scene::ModelFormat;

/// The patterns of `--include`. With none, a folder is searched for scenes.
#[derive(Clone, Default)]
pub struct Include(pub Vec<Pattern>);

impl Include {
    pub fn scenes_and_models() -> Self {
        let extensions = ["toml"].into_iter().chain(ModelFormat::extensions());
        Self(extensions.filter_map(|extension| Pattern::new(&format!("*.{extension}")).ok()).collect())
    }

    /// The wanted files under `folder`, relative to it, among all the rest.
    pub fn search(&self, folder: &Path) -> FolderContents {
        FolderContents::matching(folder, |file| self.wants(file))
    }

    /// The same as whole paths, as far as the folder can be read.
    pub fn files_in(&self, folder: &Path) -> Vec<PathBuf> {
        self.search(folder).wanted.iter().map(|name| folder.join(name)).collect()
    }

    fn wants(&self, file: &Path) -> bool {
        let is_scene = input::extension(file) == "toml";
        if is_scene && is_base_scene(file) {
            return false;
        }
        if self.0.is_empty() { is_scene } else { self.0.iter().any(|pattern| matches(pattern, file)) }
    }
}

/// A scene with such a name, or in such a folder, is only there to be extended or used as a texture.
pub fn is_base_scene(file: &Path) -> bool {
    file.iter().any(|part| part.to_string_lossy().starts_with('_'))
}

/// As in `.gitignore`, a pattern without a slash is for the file's own name, at any depth.
fn matches(pattern: &Pattern, file: &Path) -> bool {
    let options =
        MatchOptions { case_sensitive: false, require_literal_separator: true, require_literal_leading_dot: false };
    let name =
        if pattern.as_str().contains(is_separator) { file.as_os_str() } else { file.file_name().unwrap_or_default() };
    pattern.matches_with(&name.to_string_lossy(), options)
}

impl fmt::Display for Include {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let patterns: Vec<&str> = self.0.iter().map(Pattern::as_str).collect();
        if patterns.is_empty() {
            f.write_str("scenes (*.toml)")
        } else {
            write!(f, "files like {}", patterns.join(" or "))
        }
    }
}
