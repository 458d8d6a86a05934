//! Points EGL at Mesa's software driver.
//!
//! libglvnd asks the installed vendors in turn, and NVIDIA's comes before Mesa's and ignores `LIBGL_ALWAYS_SOFTWARE`.
//! So Mesa's vendor file is named too. libglvnd reads that list only once in a process.

use std::env;
use std::path::{Path, PathBuf};

const SOFTWARE: &str = "LIBGL_ALWAYS_SOFTWARE";
const FILES: &str = "__EGL_VENDOR_LIBRARY_FILENAMES";
const FOLDERS: &str = "__EGL_VENDOR_LIBRARY_DIRS";
const USUAL_FOLDERS: &str = "/etc/glvnd/egl_vendor.d:/usr/share/glvnd/egl_vendor.d";

/// With `keep_others`, the other vendors come after Mesa, in case that has no software driver.
pub fn select_software(keep_others: bool) {
    let (mut files, others): (Vec<PathBuf>, Vec<PathBuf>) = vendor_files().into_iter().partition(|file| is_mesas(file));
    let has_mesa = !files.is_empty();
    if keep_others {
        files.extend(others);
    }
    // SAFETY: Rust's own environment calls share a lock with these, and no driver thread exists yet.
    unsafe {
        env::set_var(SOFTWARE, "1");
        if has_mesa && let Ok(files) = env::join_paths(files) {
            env::set_var(FILES, files);
        }
    }
}

/// For when the software driver has failed.
pub fn allow_gpus() {
    // SAFETY: as above; the failed driver left no thread.
    unsafe { env::remove_var(SOFTWARE) };
}

/// Those that libglvnd would read, in its order.
fn vendor_files() -> Vec<PathBuf> {
    if let Some(files) = env::var_os(FILES) {
        return env::split_paths(&files).collect();
    }
    let mut files = Vec::new();
    for folder in env::split_paths(&env::var_os(FOLDERS).unwrap_or(USUAL_FOLDERS.into())) {
        let mut here: Vec<PathBuf> =
            folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        here.retain(|file| file.extension().is_some_and(|extension| extension == "json"));
        here.sort();
        files.append(&mut here);
    }
    files
}

fn is_mesas(file: &Path) -> bool {
    std::fs::read_to_string(file).is_ok_and(|text| text.contains("libEGL_mesa"))
}
