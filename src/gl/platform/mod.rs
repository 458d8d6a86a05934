//! Gets a context from the system: through EGL on Linux, and through surfman elsewhere.

#[cfg(target_os = "linux")]
mod egl;
#[cfg(not(target_os = "linux"))]
mod other;
#[cfg(target_os = "linux")]
mod vendors;

#[cfg(target_os = "linux")]
pub use egl::{Connection, NativeContext};
#[cfg(not(target_os = "linux"))]
pub use other::{Connection, NativeContext};
