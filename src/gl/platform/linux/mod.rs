//! Linux. surfman makes the usual context: OpenGL, from the first driver of the system's libEGL.
//!
//! EGL is called directly for the three things that surfman cannot do: to make an OpenGL ES context, to reach another
//! vendor's device when the first has failed, and to use a libEGL other than the system's.

mod bundled;
mod egl;
mod vendors;

use std::sync::Arc;

pub use bundled::has_bundled_driver;
use egl::{EglConnection, Library, Platform};

use super::NativeContext;
use super::surfman::{SurfmanConnection, backend};
use crate::gl::{Api, ContextRequest, Preference};

pub const INSTALL_ADVICE: &str = "Install Mesa's software driver, which needs no GPU and no display:
    Debian, Ubuntu:  apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri
    Fedora:          dnf install mesa-libEGL mesa-dri-drivers
    Alpine:          apk add mesa-egl mesa-dri-gallium
If you cannot install system packages, the self-contained wheel for x86-64 brings its own driver.
It is not on PyPI yet: make it with packaging/build.py in the source folder, and then run
    pip install --no-index --find-links target/packages torus-render-bundled";

pub enum Connection {
    Surfman(SurfmanConnection),
    Egl(EglConnection),
}

type Opened = Result<(Connection, Box<dyn NativeContext>), String>;

impl Connection {
    pub fn open(request: ContextRequest) -> Opened {
        if matches!(request.device, Preference::Software | Preference::SoftwareIfAny) {
            vendors::select_software(request.device == Preference::SoftwareIfAny);
        }
        // This comes first because surfman panics when there is no libEGL.
        let library = egl::load_system_library()?;
        first_success(request.apis(), |api| Self::open_api(&library, api, request.device))
    }

    pub fn open_bundled(request: ContextRequest) -> Opened {
        let library = bundled::load()?;
        let opened = first_success(request.apis(), |api| Self::through_egl(&library, Platform::Surfaceless, api));
        opened.map_err(|cause| format!("the bundled driver will not do ({cause})"))
    }

    pub fn create_context(&self) -> Result<Box<dyn NativeContext>, String> {
        match self {
            Self::Surfman(connection) => vendors::keeping_settings(|| connection.create_context()),
            Self::Egl(connection) => connection.create_context(),
        }
    }

    fn open_api(library: &Arc<Library>, api: Api, device: Preference) -> Opened {
        let usual = match api {
            Api::Gl => Self::through_surfman(),
            Api::Gles => Self::through_egl(library, Platform::Surfaceless, api),
        };
        let Err(cause) = usual else { return usual };
        // That platform goes to the first vendor that takes it. Only by naming a device can another be reached.
        let on_devices = |software| {
            let devices = egl::devices(library, software);
            first_success(devices, |device| Self::through_egl(library, device, api))
        };
        let other = match device {
            Preference::Software | Preference::Gpu => return Err(cause),
            Preference::Auto => on_devices(true),
            Preference::SoftwareIfAny => vendors::allowing_gpus(|| on_devices(false)),
        };
        other.map_err(|_| cause)
    }

    fn through_surfman() -> Opened {
        // Mesa has chosen its driver by the time that there is a connection, so the adapter makes no difference.
        Self::Surfman(SurfmanConnection::open(backend::Connection::create_low_power_adapter)?).with_context()
    }

    fn through_egl(library: &Arc<Library>, platform: Platform, api: Api) -> Opened {
        Self::Egl(EglConnection::open(library, platform, api)?).with_context()
    }

    fn with_context(self) -> Opened {
        let context = self.create_context()?;
        Ok((self, context))
    }
}

/// Tries each choice in turn. If all fail, the first failure is the one to tell.
fn first_success<T>(choices: Vec<T>, open: impl Fn(T) -> Opened) -> Opened {
    let mut first_failure = None;
    for choice in choices {
        match open(choice) {
            Ok(opened) => return Ok(opened),
            Err(cause) => first_failure = first_failure.or(Some(cause)),
        }
    }
    Err(first_failure.unwrap_or_else(|| "cannot find a driver".into()))
}
