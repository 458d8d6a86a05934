//! Gets a context from the operating system. Each system's module has the same items:
//!
//! - `Connection::open` reaches the system's driver, and `Connection::open_bundled` the one that came with the program.
//!   Both also give the first context, since only that shows whether the driver will do.
//! - `has_bundled_driver` says whether one came with the program.
//! - `INSTALL_ADVICE` ends the message for a missing driver.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(not(windows))]
mod surfman;
#[cfg(windows)]
mod windows;

use std::ffi::c_void;

#[cfg(target_os = "linux")]
pub use linux::{Connection, INSTALL_ADVICE, has_bundled_driver};
#[cfg(target_os = "macos")]
pub use macos::{Connection, INSTALL_ADVICE, has_bundled_driver};
#[cfg(windows)]
pub use windows::{Connection, INSTALL_ADVICE, has_bundled_driver};

/// Whether a driver that lies with the program comes before the system's. On Windows it does, as for any program there:
/// the user put it there to be used, and a process cannot try one `opengl32.dll` after another.
pub const PREFERS_BUNDLED_DRIVER: bool = cfg!(windows);

/// A context as the system knows it. It is destroyed on drop.
pub trait NativeContext {
    fn make_current(&self) -> Result<(), String>;

    /// The address of a GL function, or null.
    fn function(&self, name: &str) -> *const c_void;
}
