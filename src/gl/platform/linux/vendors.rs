//! Points EGL at Mesa's software driver.
//!
//! libglvnd asks the installed vendors in turn, and NVIDIA's comes before Mesa's and ignores `LIBGL_ALWAYS_SOFTWARE`.
//! So Mesa's vendor file is named too. libglvnd reads that list only once in a process.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const SOFTWARE: &str = "LIBGL_ALWAYS_SOFTWARE";
const PRIME: &str = "DRI_PRIME";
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
    set_variable(SOFTWARE, Some("1".into()));
    if has_mesa && let Ok(files) = env::join_paths(files) {
        set_variable(FILES, Some(files));
    }
}

/// Makes this the only vendor, and has it draw on the CPU.
pub fn select_only(vendor_file: &Path) {
    set_variable(SOFTWARE, Some("1".into()));
    set_variable(FILES, Some(vendor_file.into()));
}

/// For when the software driver has failed.
pub fn allowing_gpus<T>(open: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let before = env::var_os(SOFTWARE);
    set_variable(SOFTWARE, None);
    open().inspect_err(|_| set_variable(SOFTWARE, before))
}

/// surfman sets or clears these as it makes a context. They are the user's, and other processes inherit them.
pub fn keeping_settings<T>(action: impl FnOnce() -> T) -> T {
    let before = [SOFTWARE, PRIME].map(|name| (name, env::var_os(name)));
    let outcome = action();
    for (name, value) in before {
        if env::var_os(name) != value {
            set_variable(name, value);
        }
    }
    outcome
}

pub fn set_variable(name: &str, value: Option<OsString>) {
    // SAFETY: Rust's own environment calls share a lock with these. A driver reads the environment only while it makes
    // a context or draws, and contexts take turns at both.
    unsafe {
        match value {
            Some(value) => env::set_var(name, value),
            None => env::remove_var(name),
        }
    }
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
