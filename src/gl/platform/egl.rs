//! A context with no window or display, from EGL.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;

use khronos_egl as egl;

use super::vendors;
use crate::gl::Preference;

/// From `EGL_MESA_platform_surfaceless` and `EGL_EXT_platform_device`.
const PLATFORM_SURFACELESS: egl::Enum = 0x31dd;
const PLATFORM_DEVICE: egl::Enum = 0x313f;

type Library = egl::DynamicInstance<egl::EGL1_5>;
type DeviceHandle = *mut c_void;

struct Display {
    library: Library,
    handle: egl::Display,
}

// SAFETY: an EGL display is a process-wide handle that any thread may use.
unsafe impl Send for Display {}
// SAFETY: EGL does its own locking.
unsafe impl Sync for Display {}

impl Drop for Display {
    fn drop(&mut self) {
        let _ = self.library.terminate(self.handle);
    }
}

pub struct Connection(Arc<Display>);

impl Connection {
    /// Also gives the first context, since only that shows whether the driver will do.
    pub fn open(preference: Preference) -> Result<(Self, NativeContext), String> {
        if matches!(preference, Preference::Software | Preference::SoftwareIfAny) {
            vendors::select_software(preference == Preference::SoftwareIfAny);
        }
        let cause = match Self::open_on(PLATFORM_SURFACELESS, egl::DEFAULT_DISPLAY) {
            Ok(opened) => return Ok(opened),
            Err(cause) => cause,
        };
        // That platform goes to the first vendor that takes it. Only by naming a device can another be reached.
        let others = match preference {
            Preference::Software | Preference::Gpu => Vec::new(),
            Preference::Auto => devices(&load()?, true),
            Preference::SoftwareIfAny => {
                vendors::allow_gpus();
                devices(&load()?, false)
            }
        };
        others.into_iter().find_map(|device| Self::open_on(PLATFORM_DEVICE, device).ok()).ok_or(cause)
    }

    fn open_on(platform: egl::Enum, device: DeviceHandle) -> Result<(Self, NativeContext), String> {
        let library = load()?;
        // SAFETY: the surfaceless platform is given no device, and the other one that EGL itself listed.
        let handle = unsafe { library.get_platform_display(platform, device, &[egl::ATTRIB_NONE]) };
        let display = Display { handle: handle.map_err(|_| "cannot find a driver".to_owned())?, library };
        display.library.initialize(display.handle).map_err(|error| format!("cannot start the driver ({error:?})"))?;
        let connection = Self(Arc::new(display));
        let context = connection.create_context()?;
        Ok((connection, context))
    }

    pub fn create_context(&self) -> Result<NativeContext, String> {
        let Display { library, handle } = &*self.0;
        let failed = |error: egl::Error| format!("cannot get OpenGL 3.3 ({error:?})");
        library.bind_api(egl::OPENGL_API).map_err(failed)?;
        let needs = [[egl::SURFACE_TYPE, egl::PBUFFER_BIT], [egl::RENDERABLE_TYPE, egl::OPENGL_BIT], [egl::NONE; 2]];
        let config = library.choose_first_config(*handle, needs.as_flattened()).map_err(failed)?;
        let config = config.ok_or("the driver has no desktop OpenGL")?;
        let version = [
            [egl::CONTEXT_MAJOR_VERSION, 3],
            [egl::CONTEXT_MINOR_VERSION, 3],
            [egl::CONTEXT_OPENGL_PROFILE_MASK, egl::CONTEXT_OPENGL_CORE_PROFILE_BIT],
            [egl::NONE; 2],
        ];
        let context = library.create_context(*handle, config, None, version.as_flattened()).map_err(failed)?;
        Ok(NativeContext { display: self.0.clone(), context })
    }
}

fn load() -> Result<Library, String> {
    // SAFETY: the library of this name is EGL.
    unsafe { Library::load_required() }.map_err(|_| "libEGL cannot be loaded".into())
}

/// The software devices of every vendor, or else the others.
fn devices(library: &Library, software: bool) -> Vec<DeviceHandle> {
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
    devices
}

pub struct NativeContext {
    display: Arc<Display>,
    context: egl::Context,
}

impl NativeContext {
    pub fn make_current(&self) -> Result<(), String> {
        let made = self.display.library.make_current(self.display.handle, None, None, Some(self.context));
        made.map_err(|error| format!("cannot use the context ({error:?})"))
    }

    pub fn function(&self, name: &str) -> *const c_void {
        self.display.library.get_proc_address(name).map_or(std::ptr::null(), |function| function as *const c_void)
    }
}

impl Drop for NativeContext {
    fn drop(&mut self) {
        let Display { library, handle } = &*self.display;
        let _ = library.make_current(*handle, None, None, None);
        let _ = library.destroy_context(*handle, self.context);
    }
}
