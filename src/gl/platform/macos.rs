//! macOS. surfman makes the usual context.
//!
//! CGL is called directly for Apple's software renderer, because surfman's "software" adapter is the low-power GPU.

use std::ffi::{CString, c_void};
use std::ptr::{null, null_mut};

use super::NativeContext;
use super::surfman::{SurfmanConnection, backend};
use crate::gl::{Api, ContextRequest, Preference};

pub const INSTALL_ADVICE: &str = "macOS brings its own driver, so there is none to install; try without `--api` and \
    `--device`.";

// From CGLTypes.h and CGLRenderers.h. The first asks for 3.2 or any later core profile.
const CORE_PROFILE: i32 = 0x3200;
const SOFTWARE_RENDERER: i32 = 0x0002_0400;

pub fn has_bundled_driver() -> bool {
    false
}

pub enum Connection {
    Surfman(SurfmanConnection),
    Software,
}

type Opened = Result<(Connection, Box<dyn NativeContext>), String>;

impl Connection {
    pub fn open(request: ContextRequest) -> Opened {
        if !request.apis().contains(&Api::Gl) {
            return Err("macOS has no OpenGL ES".into());
        }
        match request.device {
            Preference::Auto | Preference::Gpu => Self::through_surfman(),
            Preference::Software => Self::Software.with_context(),
            Preference::SoftwareIfAny => Self::Software.with_context().or_else(|_| Self::through_surfman()),
        }
    }

    pub fn open_bundled(_: ContextRequest) -> Opened {
        Err("no package for macOS brings a driver".into())
    }

    pub fn create_context(&self) -> Result<Box<dyn NativeContext>, String> {
        match self {
            Self::Surfman(connection) => connection.create_context(),
            Self::Software => Ok(Box::new(SoftwareContext::new()?)),
        }
    }

    fn through_surfman() -> Opened {
        Self::Surfman(SurfmanConnection::open(backend::Connection::create_low_power_adapter)?).with_context()
    }

    fn with_context(self) -> Opened {
        let context = self.create_context()?;
        Ok((self, context))
    }
}

struct SoftwareContext(cgl::CGLContextObj);

impl SoftwareContext {
    fn new() -> Result<Self, String> {
        let unreachable = |code| format!("cannot reach Apple's software renderer (CGL error {code})");
        let attributes = [cgl::kCGLPFAOpenGLProfile, CORE_PROFILE, cgl::kCGLPFARendererID, SOFTWARE_RENDERER, 0];
        let (mut format, mut screens) = (null_mut(), 0);
        // SAFETY: the list ends in a zero, and the other two are places for the results.
        let code = unsafe { cgl::CGLChoosePixelFormat(attributes.as_ptr(), &mut format, &mut screens) };
        if code != cgl::kCGLNoError {
            return Err(unreachable(code));
        }
        if format.is_null() {
            return Err("this Mac has no software renderer".into());
        }
        let mut context = null_mut();
        // SAFETY: the format exists. The context keeps a reference of its own to it.
        let code = unsafe {
            let code = cgl::CGLCreateContext(format, null_mut(), &mut context);
            cgl::CGLReleasePixelFormat(format);
            code
        };
        if code == cgl::kCGLNoError { Ok(Self(context)) } else { Err(unreachable(code)) }
    }
}

impl NativeContext for SoftwareContext {
    fn make_current(&self) -> Result<(), String> {
        // SAFETY: the context lives as long as `self`.
        match unsafe { cgl::CGLSetCurrentContext(self.0) } {
            cgl::kCGLNoError => Ok(()),
            code => Err(format!("cannot use the context (CGL error {code})")),
        }
    }

    /// The OpenGL framework is linked to the program, and serves every renderer.
    fn function(&self, name: &str) -> *const c_void {
        let Ok(name) = CString::new(name) else { return null() };
        // SAFETY: the name ends in a zero.
        unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) }
    }
}

impl Drop for SoftwareContext {
    fn drop(&mut self) {
        // SAFETY: the context exists, and can be current only on this thread, where it is released first.
        unsafe {
            cgl::CGLSetCurrentContext(null_mut());
            cgl::CGLDestroyContext(self.0);
        }
    }
}
