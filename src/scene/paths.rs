//! File names in a scene. Whoever wrote them, they are kept relative to the scene's own folder.

use std::path::{Component, Path, PathBuf};

use crate::input::paths::canonical;

pub const BUILTIN: &str = "builtin:";
pub const BUFFER: &str = "buffer:";

/// Rewrites names that are relative to one folder so that they are relative to the scene's.
#[derive(Default)]
pub struct Rebase {
    /// Both folders, with links resolved; none when they are the same.
    folders: Option<(PathBuf, PathBuf)>,
}

impl Rebase {
    pub fn new(written_in: &Path, scene_folder: &Path) -> Self {
        let real = |folder: &Path| canonical(&folder.join(".")).unwrap_or_else(|_| folder.to_owned());
        let folders = (written_in != scene_folder).then(|| (real(written_in), real(scene_folder)));
        Self { folders: folders.filter(|(from, to)| from != to) }
    }

    pub fn apply(&self, name: &str) -> String {
        let name = name.replace('\\', "/");
        let is_builtin = name.get(..BUILTIN.len()).is_some_and(|start| start.eq_ignore_ascii_case(BUILTIN));
        match &self.folders {
            _ if is_builtin => name.to_lowercase(),
            _ if name.starts_with(BUFFER) => name,
            Some((from, to)) if Path::new(&name).is_relative() && !name.is_empty() => relative(&from.join(&name), to),
            _ => name,
        }
    }
}

/// `file` as seen from `folder`. It stays absolute when the two share only the root.
fn relative(file: &Path, folder: &Path) -> String {
    let mut clean = PathBuf::new();
    for part in file.components() {
        if part != Component::ParentDir || clean.is_symlink() || !clean.pop() {
            clean.push(part);
        }
    }
    let shared = clean.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    // On Windows the root is two parts: the drive and a backslash.
    let root = folder.components().take_while(|part| !matches!(part, Component::Normal(_))).count().max(1);
    if shared > root || folder.parent().is_none() && clean.starts_with(folder) {
        let up = folder.components().skip(shared).map(|_| Component::ParentDir);
        clean = up.chain(clean.components().skip(shared)).collect();
    }
    clean.to_string_lossy().replace('\\', "/")
}

/// A name that gives nothing away about this machine: relative to `folder`, or else the bare file name.
pub fn portable(name: &str, folder: &Path) -> String {
    let path = Path::new(name);
    if !path.has_root() && name.get(1..3) != Some(":/") {
        return name.to_owned();
    }
    let folder = std::path::absolute(folder.join(".")).unwrap_or_default();
    let inside = path.strip_prefix(&folder).ok().filter(|_| folder.parent().is_some());
    inside.or(path.file_name().map(Path::new)).unwrap_or(Path::new("")).to_string_lossy().into_owned()
}
