//! Opens a headless OpenGL 3.3 core context.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use glow::HasContext;
#[cfg(not(target_os = "linux"))]
use surfman::default as platform;
#[cfg(target_os = "linux")]
use surfman::mesa_surfaceless as platform;
use surfman::{ContextAttributeFlags, ContextAttributes, GLVersion};

use super::{Driver, GlError};

/// Which kind of driver draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// A GPU if there is one, and otherwise the CPU.
    #[default]
    Auto,
    /// The CPU, which gives the same pictures on every machine.
    Software,
    /// A GPU.
    Gpu,
}

/// A [`Device`], or the choice that `check` makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, clap::ValueEnum)]
pub enum Preference {
    Auto,
    Software,
    Gpu,
    #[value(skip)]
    SoftwareIfAny,
}

impl From<Device> for Preference {
    fn from(device: Device) -> Self {
        match device {
            Device::Auto => Self::Auto,
            Device::Software => Self::Software,
            Device::Gpu => Self::Gpu,
        }
    }
}

/// EGL picks its driver once in a process, so one connection serves every context.
struct Display {
    connection: platform::connection::Connection,
    adapter: platform::device::Adapter,
    descriptor: platform::context::ContextDescriptor,
}

// SAFETY: these are process-wide handles and plain numbers, and `DISPLAY`'s lock guards every use of them.
unsafe impl Send for Display {}

static DISPLAY: Mutex<Option<Display>> = Mutex::new(None);
static NEXT_ID: AtomicU64 = AtomicU64::new(1);

thread_local! {
    static CURRENT: Cell<u64> = const { Cell::new(0) };
}

fn unavailable(doing: &str) -> impl Fn(surfman::Error) -> GlError {
    move |error| GlError::Unavailable(format!("cannot {doing} ({error:?})"))
}

impl Display {
    fn open(software: bool) -> Result<Self, GlError> {
        // surfman panics when the library is missing, so it is looked for first.
        // SAFETY: libEGL's initialisers are sound to run, and surfman is about to run them anyway.
        #[cfg(target_os = "linux")]
        let _library =
            unsafe { libloading::Library::new("libEGL.so.1").or_else(|_| libloading::Library::new("libEGL.so")) }
                .map_err(|_| GlError::Unavailable("libEGL cannot be loaded".into()))?;
        if software {
            // surfman's software adapter sets this too, but only after EGL has chosen.
            // SAFETY: Rust's own environment calls share a lock with this one, and no driver thread exists yet.
            unsafe { std::env::set_var("LIBGL_ALWAYS_SOFTWARE", "1") };
        }
        let connection = platform::connection::Connection::new().map_err(unavailable("find a driver"))?;
        let adapter =
            if software { connection.create_software_adapter() } else { connection.create_low_power_adapter() };
        let adapter = adapter.map_err(unavailable("find an adapter"))?;
        let attributes = ContextAttributes { version: GLVersion::new(3, 3), flags: ContextAttributeFlags::empty() };
        let descriptor =
            connection.create_device(&adapter).and_then(|device| device.create_context_descriptor(&attributes));
        Ok(Self { descriptor: descriptor.map_err(unavailable("find a pixel format"))?, connection, adapter })
    }

    fn choose(preference: Preference) -> Result<Self, GlError> {
        match preference {
            Preference::Auto | Preference::Gpu => Self::open(false),
            Preference::Software => Self::open(true),
            Preference::SoftwareIfAny => Self::open(true).or_else(|_| {
                // SAFETY: as in `open`; the failed attempt started no driver thread.
                unsafe { std::env::remove_var("LIBGL_ALWAYS_SOFTWARE") };
                Self::open(false)
            }),
        }
    }
}

/// A handle to one context. Every wrapper holds one, so the context outlives its objects.
#[derive(Clone)]
pub struct Gl(Rc<Context>);

struct Context {
    api: glow::Context,
    driver: Driver,
    id: u64,
    device: platform::device::Device,
    native: platform::context::Context,
}

impl Gl {
    pub fn open(preference: Preference) -> Result<Self, GlError> {
        let mut guard = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
        let display = match &mut *guard {
            Some(display) => display,
            empty => empty.insert(Display::choose(preference)?),
        };
        let device = display.connection.create_device(&display.adapter).map_err(unavailable("open the device"))?;
        let native = device.create_context(&display.descriptor, None).map_err(unavailable("get OpenGL 3.3"))?;
        drop(guard);
        // SAFETY: a new surfman context is current, and the addresses come from that context.
        let api = unsafe { glow::Context::from_loader_function(|name| device.get_proc_address(&native, name)) };
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        CURRENT.set(id);
        let gl = Self(Rc::new(Context { driver: Driver::query(&api), api, id, device, native }));

        let wanted = match (preference, gl.driver().is_software) {
            (Preference::Software, false) => Some("software"),
            (Preference::Gpu, true) => Some("GPU"),
            _ => None,
        };
        if let Some(wanted) = wanted {
            return Err(GlError::WrongDevice { wanted, found: gl.driver().renderer.clone() });
        }
        gl.set_fixed_state();
        gl.check("starting")?;
        Ok(gl)
    }

    pub fn driver(&self) -> &Driver {
        &self.0.driver
    }

    pub(super) fn api(&self) -> &glow::Context {
        if CURRENT.replace(self.0.id) != self.0.id {
            // Going on would send this context's handles to another one.
            self.0.device.make_context_current(&self.0.native).expect("the OpenGL context was lost");
        }
        &self.0.api
    }

    /// Fails if any call since the last check did.
    pub fn check(&self, doing: &'static str) -> Result<(), GlError> {
        // SAFETY: current.
        let errors = std::iter::repeat_with(|| unsafe { self.api().get_error() });
        let cause = match errors.take(8).take_while(|&code| code != glow::NO_ERROR).max() {
            None => return Ok(()),
            Some(glow::OUT_OF_MEMORY) => "it is out of memory; try a smaller `--tile-size` or texture".into(),
            Some(code) => format!("GL error {code:#06x}"),
        };
        Err(GlError::Failed { doing, cause })
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        CURRENT.set(0);
        // surfman panics on a context that is dropped without this.
        let _ = self.device.destroy_context(&mut self.native);
    }
}
