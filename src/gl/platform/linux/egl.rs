//! A context with no window or display, straight from EGL.

use std::ffi::{CStr, c_char, c_void};
use std::path::Path;
use std::sync::Arc;

use khronos_egl as egl;

use crate::gl::Api;
use crate::gl::platform::NativeContext;

/// From `EGL_MESA_platform_surfaceless` and `EGL_EXT_platform_device`.
const PLATFORM_SURFACELESS: egl::Enum = 0x31dd;
const PLATFORM_DEVICE: egl::Enum = 0x313f;

pub type Library = egl::DynamicInstance<egl::EGL1_5>;
type DeviceHandle = *mut c_void;

pub enum Platform {
    Surfaceless,
    Device(ListedDevice),
}

/// A device that EGL itself named.
pub struct ListedDevice(DeviceHandle);

pub fn load_system_library() -> Result<Arc<Library>, String> {
    // SAFETY: the library of this name is EGL.
    let library = unsafe { Library::load_required() };
    library.map(keep_loaded).map_err(|_| "libEGL cannot be loaded".into())
}

pub fn load_library(path: &Path) -> Result<Arc<Library>, String> {
    // SAFETY: the file is the libEGL that the program was packaged with.
    let library = unsafe { Library::load_required_from_filename(path) };
    library.map(keep_loaded).map_err(|error| format!("{} cannot be loaded ({error})", path.display()))
}

/// A driver that has started may have threads and exit handlers, so it is never unloaded.
fn keep_loaded(library: Library) -> Arc<Library> {
    let library = Arc::new(library);
    std::mem::forget(Arc::clone(&library));
    library
}

/// The display is not terminated on drop: EGL has one for each platform and device, which surfman may be using too.
#[derive(Clone)]
pub struct EglConnection {
    library: Arc<Library>,
    display: egl::Display,
    api: Api,
}

// SAFETY: an EGL display is a process-wide handle that any thread may use.
unsafe impl Send for EglConnection {}

impl EglConnection {
    pub fn open(library: &Arc<Library>, platform: Platform, api: Api) -> Result<Self, String> {
        let (platform, device) = match platform {
            Platform::Surfaceless => (PLATFORM_SURFACELESS, egl::DEFAULT_DISPLAY),
            Platform::Device(ListedDevice(device)) => (PLATFORM_DEVICE, device),
        };
        // SAFETY: the surfaceless platform is given no device, and the other one that EGL itself listed.
        let display = unsafe { library.get_platform_display(platform, device, &[egl::ATTRIB_NONE]) };
        let display = display.map_err(|_| "cannot find a driver".to_owned())?;
        library.initialize(display).map_err(|error| format!("cannot start the driver ({error:?})"))?;
        Ok(Self { library: Arc::clone(library), display, api })
    }

    pub fn create_context(&self) -> Result<Box<dyn NativeContext>, String> {
        let (major, minor) = (egl::CONTEXT_MAJOR_VERSION, egl::CONTEXT_MINOR_VERSION);
        let (profile, core) = (egl::CONTEXT_OPENGL_PROFILE_MASK, egl::CONTEXT_OPENGL_CORE_PROFILE_BIT);
        let (name, api, renderable, version): (_, _, _, &[egl::Int]) = match self.api {
            Api::Gl => {
                ("OpenGL 3.3", egl::OPENGL_API, egl::OPENGL_BIT, &[major, 3, minor, 3, profile, core, egl::NONE])
            }
            Api::Gles => ("OpenGL ES 3", egl::OPENGL_ES_API, egl::OPENGL_ES3_BIT, &[major, 3, egl::NONE]),
        };
        let failed = |error: egl::Error| format!("cannot get {name} ({error:?})");
        self.library.bind_api(api).map_err(failed)?;
        let needs = [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, renderable, egl::NONE];
        let config = self.library.choose_first_config(self.display, &needs).map_err(failed)?;
        let config = config.ok_or_else(|| format!("the driver has no {name}"))?;
        let context = self.library.create_context(self.display, config, None, version).map_err(failed)?;
        Ok(Box::new(EglContext { connection: self.clone(), context }))
    }
}

/// The software devices of every vendor, or else the others.
pub fn devices(library: &Library, software: bool) -> Vec<Platform> {
    type QueryDevices = unsafe extern "system" fn(egl::Int, *mut DeviceHandle, *mut egl::Int) -> egl::Boolean;
    type QueryString = unsafe extern "system" fn(DeviceHandle, egl::Int) -> *const c_char;
    let functions = ["eglQueryDevicesEXT", "eglQueryDeviceStringEXT"].map(|name| library.get_proc_address(name));
    let [Some(query_devices), Some(query_string)] = functions else { return Vec::new() };
    let mut devices = vec![std::ptr::null_mut(); 32];
    let mut count = 0;
    // SAFETY: the signatures are those of `EGL_EXT_device_base`. EGL is told how much room the list has, and gives
    // strings that are null or end in a zero.
    unsafe {
        let query_devices = std::mem::transmute::<extern "system" fn(), QueryDevices>(query_devices);
        let query_string = std::mem::transmute::<extern "system" fn(), QueryString>(query_string);
        query_devices(devices.len() as egl::Int, devices.as_mut_ptr(), &raw mut count);
        devices.truncate(count as usize);
        devices.retain(|&device| {
            let text = query_string(device, egl::EXTENSIONS);
            let extensions = if text.is_null() { "".into() } else { CStr::from_ptr(text).to_string_lossy() };
            extensions.contains("EGL_MESA_device_software") == software
        });
    }
    devices.into_iter().map(|device| Platform::Device(ListedDevice(device))).collect()
}

struct EglContext {
    connection: EglConnection,
    context: egl::Context,
}

impl NativeContext for EglContext {
    fn make_current(&self) -> Result<(), String> {
        let EglConnection { library, display, .. } = &self.connection;
        let made = library.make_current(*display, None, None, Some(self.context));
        made.map_err(|error| format!("cannot use the context ({error:?})"))
    }

    fn function(&self, name: &str) -> *const c_void {
        self.connection.library.get_proc_address(name).map_or(std::ptr::null(), |function| function as *const c_void)
    }
}

impl Drop for EglContext {
    fn drop(&mut self) {
        let EglConnection { library, display, .. } = &self.connection;
        let _ = library.make_current(*display, None, None, None);
        let _ = library.destroy_context(*display, self.context);
    }
}
