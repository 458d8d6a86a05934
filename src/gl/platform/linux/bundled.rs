//! The llvmpipe that a self-contained package keeps beside the program.
//!
//! Its libraries have names of their own, so they load even after the system's libEGL has been tried.

use std::path::PathBuf;
use std::sync::Arc;

use super::egl::{self, Library};
use super::vendors;

/// From the folder above the program's. It is not under `lib`, which `pip install --target` leaves out.
const FOLDER: &str = "libexec/torus-render/driver";
const EGL: &str = "libEGL-torus.so.1";
/// Tells that libEGL where Mesa is.
const VENDOR_FILE: &str = "mesa.json";

fn folder() -> Option<PathBuf> {
    let program = std::env::current_exe().ok()?;
    let folder = program.parent()?.parent()?.join(FOLDER);
    folder.join(EGL).is_file().then_some(folder)
}

pub fn has_bundled_driver() -> bool {
    folder().is_some()
}

pub fn load() -> Result<Arc<Library>, String> {
    let folder = folder().ok_or("this copy of the program came without a driver of its own")?;
    vendors::select_only(&folder.join(VENDOR_FILE));
    egl::load_library(&folder.join(EGL))
}
