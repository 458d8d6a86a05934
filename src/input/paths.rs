//! Arithmetic on paths. Only the last two functions follow symlinks.

use std::path::{Component, Path, PathBuf};

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The absolute path without `.` and `..`.
pub fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path.join(".")).unwrap_or_default().components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            Component::CurDir => {}
            _ => plain.push(part),
        }
    }
    plain
}

/// The deepest folder that holds both of two absolute paths.
pub fn common_folder(a: &Path, b: &Path) -> PathBuf {
    a.components().zip(b.components()).take_while(|(a, b)| a == b).map(|(part, _)| part).collect()
}

/// An absolute `path` as seen from `folder`. None if they share only the root, since the way would then tell where
/// things lie on this machine.
pub fn seen_from(folder: &Path, path: &Path) -> Option<PathBuf> {
    let common = common_folder(folder, path);
    if common.parent().is_none() && folder.components().count() > 2 {
        return None;
    }
    let up = folder.strip_prefix(&common).ok()?.components().map(|_| Component::ParentDir);
    Some(up.chain(path.strip_prefix(&common).ok()?.components()).collect())
}

/// An absolute path as a message shows it.
pub fn shown(path: &Path) -> String {
    path.strip_prefix(absolute(Path::new(""))).unwrap_or(path).display().to_string()
}

/// Whether both lead to one file or folder that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// The same place with symlinks resolved, as far as it exists.
pub fn real(path: &Path) -> PathBuf {
    let path = absolute(path);
    for existing in path.ancestors() {
        if let (Ok(real), Ok(rest)) = (existing.canonicalize(), path.strip_prefix(existing)) {
            return real.components().chain(rest.components()).collect();
        }
    }
    path
}
