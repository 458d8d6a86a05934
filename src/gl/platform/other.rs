//! A context from surfman, for macOS and Windows.

use std::ffi::c_void;

use surfman::{ContextAttributeFlags, ContextAttributes, GLVersion};

use crate::gl::Preference;

// Without these symbols in the program, the Windows back end prints a complaint to standard output.
#[allow(missing_docs)]
mod exports {
    surfman::declare_surfman!();
}

pub struct Connection {
    connection: surfman::Connection,
    adapter: surfman::Adapter,
}

// SAFETY: these are process-wide handles, and a lock guards every use of them.
unsafe impl Send for Connection {}

fn cannot(doing: &str) -> impl Fn(surfman::Error) -> String {
    move |error| format!("cannot {doing} ({error:?})")
}

impl Connection {
    /// Also gives the first context, since only that shows whether the driver will do.
    pub fn open(preference: Preference) -> Result<(Self, NativeContext), String> {
        let wants_software = matches!(preference, Preference::Software | Preference::SoftwareIfAny);
        let may_fall_back = matches!(preference, Preference::Auto | Preference::SoftwareIfAny);
        match Self::open_adapter(wants_software) {
            Err(cause) if may_fall_back => Self::open_adapter(!wants_software).map_err(|_| cause),
            opened => opened,
        }
    }

    fn open_adapter(software: bool) -> Result<(Self, NativeContext), String> {
        let connection = surfman::Connection::new().map_err(cannot("find a driver"))?;
        let adapter =
            if software { connection.create_software_adapter() } else { connection.create_low_power_adapter() };
        let opened = Self { adapter: adapter.map_err(cannot("find an adapter"))?, connection };
        let context = opened.create_context()?;
        Ok((opened, context))
    }

    pub fn create_context(&self) -> Result<NativeContext, String> {
        let device = self.connection.create_device(&self.adapter).map_err(cannot("open the device"))?;
        let attributes = ContextAttributes { version: GLVersion::new(3, 3), flags: ContextAttributeFlags::empty() };
        let descriptor = device.create_context_descriptor(&attributes).map_err(cannot("find a pixel format"))?;
        let context = device.create_context(&descriptor, None).map_err(cannot("get OpenGL 3.3"))?;
        Ok(NativeContext { device, context })
    }
}

pub struct NativeContext {
    device: surfman::Device,
    context: surfman::Context,
}

impl NativeContext {
    pub fn make_current(&self) -> Result<(), String> {
        self.device.make_context_current(&self.context).map_err(cannot("use the context"))
    }

    pub fn function(&self, name: &str) -> *const c_void {
        self.device.get_proc_address(&self.context, name)
    }
}

impl Drop for NativeContext {
    fn drop(&mut self) {
        // surfman panics on a context that is dropped without this.
        let _ = self.device.destroy_context(&mut self.context);
    }
}
