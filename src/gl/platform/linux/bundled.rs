//! The llvmpipe that a self-contained package keeps beside the program.
//!
//! Its libraries have names of their own, so they load even after the system's libEGL has been tried.

use std::env;
use std::path::PathBuf;
use std::sync::Arc;

use super::egl::{self, Library};
use super::vendors;

/// From the folder above the program's. It is not under `lib`, which `pip install --target` leaves out.
const FOLDER: &str = "libexec/torus-render/driver";
const EGL: &str = "libEGL-torus.so.1";
/// Tells that libEGL where Mesa is.
const VENDOR_FILE: &str = "mesa.json";
const CACHE_SETTING: &str = "MESA_SHADER_CACHE_DIR";
const CACHE_FOLDER: &str = "torus-render-driver";

fn folder() -> Option<PathBuf> {
    let program = env::current_exe().ok()?;
    let folder = program.parent()?.parent()?.join(FOLDER);
    folder.join(EGL).is_file().then_some(folder)
}

pub fn has_bundled_driver() -> bool {
    folder().is_some()
}

pub fn load() -> Result<Arc<Library>, String> {
    let folder = folder().ok_or("this copy of the program came without a driver of its own")?;
    vendors::select_only(&folder.join(VENDOR_FILE));
    use_own_shader_cache();
    egl::load_library(&folder.join(EGL))
}

/// Each Mesa maps the cache's index into memory and resizes it, and releases differ on its size. So in a shared folder,
/// starting one can end every program that is using another, with a bus error.
fn use_own_shader_cache() {
    let Some(shared) = shared_cache_folder() else { return };
    // A worker process inherits the setting.
    if !shared.ends_with(CACHE_FOLDER) {
        vendors::set_variable(CACHE_SETTING, Some(shared.join(CACHE_FOLDER).into()));
    }
}

/// The folder in which Mesa would make its cache.
fn shared_cache_folder() -> Option<PathBuf> {
    for name in [CACHE_SETTING, "MESA_GLSL_CACHE_DIR", "XDG_CACHE_HOME"] {
        if let Some(folder) = env::var_os(name).filter(|folder| !folder.is_empty()) {
            return Some(folder.into());
        }
    }
    let home = env::home_dir().filter(|home| home.is_dir())?;
    Some(home.join(".cache"))
}
