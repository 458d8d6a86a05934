//! Opens a headless OpenGL 3.3 core context.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use glow::HasContext;

use super::platform::{Connection, NativeContext};
use super::{Driver, GlError, Preference};

/// EGL keeps to one driver in a process, so one connection serves every context.
static CONNECTION: Mutex<Option<Connection>> = Mutex::new(None);
static NEXT_ID: AtomicU64 = AtomicU64::new(1);

thread_local! {
    static CURRENT: Cell<u64> = const { Cell::new(0) };
}

fn create_context(preference: Preference) -> Result<NativeContext, String> {
    let mut shared = CONNECTION.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(connection) = &*shared {
        return connection.create_context();
    }
    let (connection, context) = Connection::open(preference)?;
    *shared = Some(connection);
    Ok(context)
}

/// A handle to one context. Every wrapper holds one, so the context outlives its objects.
#[derive(Clone)]
pub struct Gl(Rc<Context>);

struct Context {
    api: glow::Context,
    driver: Driver,
    id: u64,
    native: NativeContext,
}

impl Gl {
    pub fn open(preference: Preference) -> Result<Self, GlError> {
        let native = create_context(preference).map_err(GlError::Unavailable)?;
        native.make_current().map_err(GlError::Unavailable)?;
        // SAFETY: current, and the addresses come from this context.
        let api = unsafe { glow::Context::from_loader_function(|name| native.function(name)) };
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        CURRENT.set(id);
        let gl = Self(Rc::new(Context { driver: Driver::query(&api), api, id, native }));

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
            self.0.native.make_current().expect("the OpenGL context was lost");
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
    }
}
