//! Arithmetic on paths. Only the last three functions follow symlinks.

use std::io;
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
    let is_on_another_drive = common.as_os_str().is_empty();
    let depth = folder.components().filter(|part| matches!(part, Component::Normal(_))).count();
    if is_on_another_drive || common.parent().is_none() && depth > 1 {
        return None;
    }
    let up = folder.strip_prefix(&common).ok()?.components().map(|_| Component::ParentDir);
    Some(up.chain(path.strip_prefix(&common).ok()?.components()).collect())
}

/// An absolute path as a message shows it.
pub fn shown(path: &Path) -> String {
    path.strip_prefix(absolute(Path::new(""))).unwrap_or(path).display().to_string()
}

/// Turns `\\?\C:\a` into `C:\a`, and `\\?\UNC\host\a` into `\\host\a`. None for any other path.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    if let Some(share) = rest.strip_prefix(r"UNC\") {
        return Some(format!(r"\\{share}"));
    }
    (rest.get(1..2) == Some(":")).then(|| rest.to_owned())
}

/// Where a file or folder that exists really lies. Use this in place of `Path::canonicalize`, whose result on Windows
/// has a prefix that makes it differ from every [`absolute`] path.
pub fn canonical(path: &Path) -> io::Result<PathBuf> {
    let real = path.canonicalize()?;
    Ok(real.to_str().and_then(without_verbatim_prefix).map_or(real, PathBuf::from))
}

/// Whether both lead to one file or folder that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    canonical(a).is_ok_and(|a| canonical(b).is_ok_and(|b| a == b))
}

/// The same place with symlinks resolved, as far as it exists.
pub fn real(path: &Path) -> PathBuf {
    let path = absolute(path);
    for existing in path.ancestors() {
        if let (Ok(real), Ok(rest)) = (canonical(existing), path.strip_prefix(existing)) {
            return real.components().chain(rest.components()).collect();
        }
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verbatim_prefix_is_dropped_from_a_drive_or_a_share_and_nothing_else() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\a\b").as_deref(), Some(r"C:\a\b"));
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\host\a").as_deref(), Some(r"\\host\a"));
        assert_eq!(without_verbatim_prefix(r"\\?\Volume{1}\a"), None);
        assert_eq!(without_verbatim_prefix("/a/b"), None);
    }
}
