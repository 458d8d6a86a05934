//! The names of goldens and their scenes.

use std::path::{Path, PathBuf};

use crate::input::folder_of;
pub use crate::input::paths::*;

/// The names of the scenes that could make this golden: for `a-b-0001.png`, they are `a-b-0001`, `a-b` and `a`.
pub fn scene_stems(golden: &Path) -> Vec<String> {
    let whole = golden.file_stem().unwrap_or_default().to_string_lossy();
    let ends = whole.rmatch_indices('-').map(|(at, _)| at);
    [whole.len()].into_iter().chain(ends).map(|end| whole[..end].to_owned()).collect()
}

pub fn is_named_after(golden: &Path, scene: &Path) -> bool {
    let stem = scene.file_stem().unwrap_or_default().to_string_lossy();
    scene_stems(golden).iter().any(|possible| *possible == stem)
}

/// The scene file that would make the golden `name`, if `suite` were the folder that the goldens mirror.
pub fn namesake(suite: &Path, name: &Path) -> Option<PathBuf> {
    let folder = suite.join(folder_of(name));
    scene_stems(name).iter().map(|stem| folder.join(format!("{stem}.toml"))).find(|scene| scene.is_file())
}
