//! Gets a context from the operating system. Each system's module has the same items:
//!
//! - `Connection::open` reaches the system's driver, and `Connection::open_bundled` the one that came with the program.
//!   Both also give the first context, since only that shows whether the driver will do.
//! - `has_bundled_driver` says whether one came with the program.
//! - `INSTALL_ADVICE` ends the message for a missing driver.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod other;
mod surfman;

use std::ffi::c_void;

#[cfg(target_os = "linux")]
pub use linux::{Connection, INSTALL_ADVICE, has_bundled_driver};
#[cfg(not(target_os = "linux"))]
pub use other::{Connection, INSTALL_ADVICE, has_bundled_driver};

/// A context as the system knows it. It is destroyed on drop.
pub trait NativeContext {
    fn make_current(&self) -> Result<(), String>;

    /// The address of a GL function, or null.
    fn function(&self, name: &str) -> *const c_void;
}
