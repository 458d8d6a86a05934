//! An OpenGL 3.3 context from surfman.

use std::ffi::c_void;

use surfman::{ContextAttributeFlags, ContextAttributes, GLVersion};

use super::NativeContext;

/// The one that needs no display.
#[cfg(target_os = "linux")]
pub mod backend {
    pub use surfman::mesa_surfaceless::connection::Connection;
    pub use surfman::mesa_surfaceless::context::Context;
    pub use surfman::mesa_surfaceless::device::{Adapter, Device};
}
#[cfg(target_os = "macos")]
pub mod backend {
    pub use surfman::{Adapter, Connection, Context, Device};
}

type ChooseAdapter = fn(&backend::Connection) -> Result<backend::Adapter, surfman::Error>;

pub struct SurfmanConnection {
    connection: backend::Connection,
    adapter: backend::Adapter,
}

// SAFETY: these are process-wide handles, and a lock guards every use of them.
unsafe impl Send for SurfmanConnection {}

fn cannot(doing: &str) -> impl Fn(surfman::Error) -> String {
    move |error| format!("cannot {doing} ({error:?})")
}

impl SurfmanConnection {
    pub fn open(choose_adapter: ChooseAdapter) -> Result<Self, String> {
        let connection = backend::Connection::new().map_err(cannot("find a driver"))?;
        Ok(Self { adapter: choose_adapter(&connection).map_err(cannot("find an adapter"))?, connection })
    }

    pub fn create_context(&self) -> Result<Box<dyn NativeContext>, String> {
        let device = self.connection.create_device(&self.adapter).map_err(cannot("open the device"))?;
        let attributes = ContextAttributes { version: GLVersion::new(3, 3), flags: ContextAttributeFlags::empty() };
        let descriptor = device.create_context_descriptor(&attributes).map_err(cannot("get OpenGL 3.3"))?;
        let context = device.create_context(&descriptor, None).map_err(cannot("get OpenGL 3.3"))?;
        Ok(Box::new(SurfmanContext { device, context }))
    }
}

struct SurfmanContext {
    device: backend::Device,
    context: backend::Context,
}

impl NativeContext for SurfmanContext {
    fn make_current(&self) -> Result<(), String> {
        self.device.make_context_current(&self.context).map_err(cannot("use the context"))
    }

    fn function(&self, name: &str) -> *const c_void {
        self.device.get_proc_address(&self.context, name)
    }
}

impl Drop for SurfmanContext {
    fn drop(&mut self) {
        // surfman panics on a context that is dropped without this.
        let _ = self.device.destroy_context(&mut self.context);
    }
}
