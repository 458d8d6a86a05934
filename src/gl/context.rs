//! Opens a headless context: OpenGL 3.3 core, or OpenGL ES 3.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use glow::HasContext;

use super::platform::{self, Connection, NativeContext};
use super::{Api, Capability, ContextRequest, Driver, DriverChoice, DriverOrigin, GlError, Preference};

/// EGL keeps to one driver in a process, so one connection serves every context.
static CONNECTION: Mutex<Option<(Connection, DriverOrigin)>> = Mutex::new(None);
static NEXT_ID: AtomicU64 = AtomicU64::new(1);

thread_local! {
    static CURRENT: Cell<u64> = const { Cell::new(0) };
}

/// A handle to one context. Every wrapper holds one, so the context outlives its objects.
#[derive(Clone)]
pub struct Gl(Rc<Context>);

struct Context {
    api: glow::Context,
    driver: Driver,
    id: u64,
    native: Box<dyn NativeContext>,
    /// The first thing since the last check that a call needed and the driver lacks.
    lacking: Cell<Option<Capability>>,
    /// Whether the bound framebuffer holds 32-bit floats.
    is_drawing_floats: Cell<bool>,
}

/// The system's driver is used wherever it will do, so that installing ours changes nobody's pictures.
fn connect(request: ContextRequest) -> Result<(Connection, Gl), GlError> {
    let open = |origin: DriverOrigin| {
        let opened =
            if origin == DriverOrigin::System { Connection::open(request) } else { Connection::open_bundled(request) };
        let error =
            if origin == DriverOrigin::BundledOnRequest { GlError::BundledFailed } else { GlError::Unavailable };
        let (connection, native) = opened.map_err(error)?;
        Ok((connection, Gl::start(native, origin, request.device)?))
    };
    let may_fall_back = request.device != Preference::Gpu && platform::has_bundled_driver();
    match request.driver {
        DriverChoice::System => open(DriverOrigin::System),
        DriverChoice::Bundled if !platform::has_bundled_driver() => Err(GlError::NotBundled),
        DriverChoice::Bundled => open(DriverOrigin::BundledOnRequest),
        DriverChoice::Auto if may_fall_back && platform::PREFERS_BUNDLED_DRIVER => open(DriverOrigin::BesideProgram),
        DriverChoice::Auto => match open(DriverOrigin::System) {
            Err(GlError::Unavailable(cause)) if may_fall_back => open(DriverOrigin::BundledAsFallback(cause)),
            Err(GlError::WrongDevice { found, .. }) if may_fall_back => {
                open(DriverOrigin::BundledAsFallback(format!("{found} is not a software driver")))
            }
            opened => opened,
        },
    }
}

impl Gl {
    pub fn open(request: ContextRequest) -> Result<Self, GlError> {
        let mut shared = CONNECTION.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((connection, origin)) = &*shared {
            let native = connection.create_context().map_err(GlError::Unavailable)?;
            return Self::start(native, origin.clone(), request.device);
        }
        let (connection, gl) = connect(request).map_err(|error| match error {
            GlError::Unavailable(cause) if request.api.is_some() => {
                GlError::Unavailable(format!("{cause}. Without `--api`, the other kind is tried too"))
            }
            other => other,
        })?;
        *shared = Some((connection, gl.driver().origin.clone()));
        Ok(gl)
    }

    fn start(native: Box<dyn NativeContext>, origin: DriverOrigin, device: Preference) -> Result<Self, GlError> {
        native.make_current().map_err(GlError::Unavailable)?;
        // SAFETY: current, and the addresses come from this context.
        let api = unsafe { glow::Context::from_loader_function(|name| native.function(name)) };
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        CURRENT.set(id);
        let driver = Driver::query(&api, origin);
        let (lacking, is_drawing_floats) = Default::default();
        let gl = Self(Rc::new(Context { api, driver, id, native, lacking, is_drawing_floats }));

        let wanted = match (device, gl.driver().is_software) {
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
            self.0.native.make_current().expect("the OpenGL context was lost");
        }
        &self.0.api
    }

    pub(super) fn has(&self, capability: Capability) -> bool {
        self.driver().api == Api::Gl || self.0.api.supported_extensions().contains(capability.extension())
    }

    /// If the driver lacks it, the next [`Self::check`] fails and names it.
    pub(super) fn require(&self, capability: Capability) {
        if !self.has(capability) && self.0.lacking.get().is_none() {
            self.0.lacking.set(Some(capability));
        }
    }

    pub(super) fn is_drawing_floats(&self) -> bool {
        self.0.is_drawing_floats.get()
    }

    pub(super) fn set_drawing_floats(&self, is_drawing_floats: bool) {
        self.0.is_drawing_floats.set(is_drawing_floats);
    }

    /// Fails if any call since the last check did.
    pub fn check(&self, doing: &'static str) -> Result<(), GlError> {
        // SAFETY: current.
        let errors = std::iter::repeat_with(|| unsafe { self.api().get_error() });
        let worst = errors.take(8).take_while(|&code| code != glow::NO_ERROR).max();
        if let Some(capability) = self.0.lacking.take() {
            return Err(GlError::Lacks(capability));
        }
        let cause = match worst {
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
    }
}
