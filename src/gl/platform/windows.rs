//! Windows: a context from WGL, on a window that is never shown.
//!
//! surfman is not used here. Its WGL back end shares every surface with Direct3D 11, so it needs a hardware device and
//! `WGL_NV_DX_interop`. A CI runner or a virtual machine has neither, even with Mesa.

use std::ffi::{CStr, CString, c_void};
use std::os::windows::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};
use std::{io, mem};

use windows_sys::Win32::Foundation::{HMODULE, HWND, PROC};
use windows_sys::Win32::Graphics::Gdi::{GetDC, HDC};
use windows_sys::Win32::Graphics::OpenGL::{
    ChoosePixelFormat, HGLRC, PFD_DRAW_TO_WINDOW, PFD_SUPPORT_OPENGL, PFD_TYPE_RGBA, PIXELFORMATDESCRIPTOR,
    SetPixelFormat,
};
use windows_sys::Win32::System::LibraryLoader::{
    GetModuleHandleW, GetProcAddress, LOAD_LIBRARY_FLAGS, LOAD_LIBRARY_SEARCH_SYSTEM32, LOAD_WITH_ALTERED_SEARCH_PATH,
    LoadLibraryExW,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CS_OWNDC, CreateWindowExW, DefWindowProcW, DestroyWindow, RegisterClassW, WNDCLASSW, WS_POPUP,
};
use windows_sys::core::{BOOL, PCSTR, w};

use super::NativeContext;
use crate::gl::{Api, ContextRequest, Preference};

pub const INSTALL_ADVICE: &str = "Install your graphics card's driver. To draw without a GPU, put the opengl32.dll of \
    Mesa for Windows, and the DLLs that come with it, in the folder of torus-render.exe.";

const LIBRARY: &str = "opengl32.dll";

// From WGL_ARB_create_context and WGL_EXT_create_context_es2_profile.
const MAJOR_VERSION: i32 = 0x2091;
const MINOR_VERSION: i32 = 0x2092;
const PROFILE_MASK: i32 = 0x9126;
const CORE_PROFILE: i32 = 0x1;
const ES_PROFILE: i32 = 0x4;

fn library_beside_program() -> Option<PathBuf> {
    let library = std::env::current_exe().ok()?.with_file_name(LIBRARY);
    library.is_file().then_some(library)
}

pub fn has_bundled_driver() -> bool {
    library_beside_program().is_some()
}

/// For a call that has just failed.
fn cannot(doing: &str) -> String {
    let cause = io::Error::last_os_error();
    format!("cannot {doing} ({cause})")
}

pub struct Connection {
    wgl: Wgl,
    api: Api,
}

type Opened = Result<(Connection, Box<dyn NativeContext>), String>;

impl Connection {
    pub fn open(request: ContextRequest) -> Opened {
        Self::with_context(Wgl::load(Path::new(LIBRARY), LOAD_LIBRARY_SEARCH_SYSTEM32)?, request)
    }

    pub fn open_bundled(request: ContextRequest) -> Opened {
        let library = library_beside_program().ok_or("there is no opengl32.dll beside the program")?;
        if matches!(request.device, Preference::Software | Preference::SoftwareIfAny) {
            // Without this, Mesa would draw through Direct3D 12 where it can.
            // SAFETY: on Windows the environment may be changed from any thread.
            unsafe { std::env::set_var("LIBGL_ALWAYS_SOFTWARE", "1") };
        }
        Self::with_context(Wgl::load(&library, LOAD_WITH_ALTERED_SEARCH_PATH)?, request)
    }

    fn with_context(wgl: Wgl, request: ContextRequest) -> Opened {
        // There is no falling back to OpenGL ES, since a WGL driver that has it has OpenGL 3.3 too.
        let api = if request.apis().contains(&Api::Gl) { Api::Gl } else { Api::Gles };
        let connection = Self { wgl, api };
        let context = connection.create_context()?;
        Ok((connection, context))
    }

    pub fn create_context(&self) -> Result<Box<dyn NativeContext>, String> {
        Ok(Box::new(WglContext::legacy(self.wgl)?.upgrade(self.api)?))
    }
}

/// The functions of an `opengl32.dll`. It is loaded by hand, because linking to it would leave no choice of which.
#[derive(Clone, Copy)]
struct Wgl {
    library: HMODULE,
    create_context: unsafe extern "system" fn(HDC) -> HGLRC,
    delete_context: unsafe extern "system" fn(HGLRC) -> BOOL,
    make_current: unsafe extern "system" fn(HDC, HGLRC) -> BOOL,
    get_proc_address: unsafe extern "system" fn(PCSTR) -> PROC,
}

// SAFETY: a library's handle holds for the whole process, and this one is never freed.
unsafe impl Send for Wgl {}

/// # Safety
///
/// `F` must be the type of the function that was found.
unsafe fn typed<F>(found: PROC, name: &CStr) -> Result<F, String> {
    let function = found.ok_or_else(|| format!("the driver has no {}", name.to_string_lossy()))?;
    // SAFETY: the caller's promise.
    Ok(unsafe { mem::transmute_copy(&function) })
}

impl Wgl {
    /// GDI's pixel formats then come from this library too, since GDI asks for it by its bare name.
    fn load(path: &Path, search: LOAD_LIBRARY_FLAGS) -> Result<Self, String> {
        let wide_path: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
        let loading = format!("load {}", path.display());
        // SAFETY: the path ends in a zero.
        let library = unsafe { LoadLibraryExW(wide_path.as_ptr(), null_mut(), search) };
        if library.is_null() {
            return Err(cannot(&loading));
        }
        // SAFETY: the library is loaded, and the name ends in a zero.
        let find = |name: &CStr| unsafe { GetProcAddress(library, name.as_ptr().cast()) };
        // SAFETY: each field has the type that `wingdi.h` gives to its function.
        unsafe {
            Ok(Self {
                library,
                create_context: typed(find(c"wglCreateContext"), c"wglCreateContext")?,
                delete_context: typed(find(c"wglDeleteContext"), c"wglDeleteContext")?,
                make_current: typed(find(c"wglMakeCurrent"), c"wglMakeCurrent")?,
                get_proc_address: typed(find(c"wglGetProcAddress"), c"wglGetProcAddress")?,
            })
        }
    }

    /// A function of the current context. Those of OpenGL 1.1 are the library's own.
    fn function(&self, name: &CStr) -> PROC {
        // SAFETY: the name ends in a zero.
        let from_driver = unsafe { (self.get_proc_address)(name.as_ptr().cast()) };
        // Some drivers give -1, 1, 2 or 3 in place of null.
        let from_driver = from_driver.filter(|&function| !(-1..=3).contains(&(function as usize as isize)));
        // SAFETY: the library is loaded, and the name ends in a zero.
        from_driver.or_else(|| unsafe { GetProcAddress(self.library, name.as_ptr().cast()) })
    }
}

/// WGL makes a context only for a window. Nothing is drawn to it.
struct HiddenWindow {
    handle: HWND,
    device_context: HDC,
}

impl HiddenWindow {
    fn new() -> Result<Self, String> {
        let name = w!("torus-render");
        // SAFETY: null asks for the program's own module.
        let program = unsafe { GetModuleHandleW(null()) };
        // With this style the device context lives as long as its window.
        let class = WNDCLASSW {
            style: CS_OWNDC,
            lpfnWndProc: Some(DefWindowProcW),
            hInstance: program,
            lpszClassName: name,
            ..Default::default()
        };
        // SAFETY: the name is static and ends in a zero. Registering the class a second time fails, which does no harm.
        let handle = unsafe {
            RegisterClassW(&class);
            CreateWindowExW(0, name, name, WS_POPUP, 0, 0, 1, 1, null_mut(), null_mut(), program, null())
        };
        if handle.is_null() {
            return Err(cannot("make a hidden window"));
        }
        // SAFETY: the window exists.
        let window = Self { handle, device_context: unsafe { GetDC(handle) } };
        window.set_pixel_format()?;
        Ok(window)
    }

    fn set_pixel_format(&self) -> Result<(), String> {
        let wanted = PIXELFORMATDESCRIPTOR {
            nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
            nVersion: 1,
            dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL,
            iPixelType: PFD_TYPE_RGBA,
            cColorBits: 24,
            ..Default::default()
        };
        // SAFETY: the device context is this window's, and the descriptor gives its own size.
        let is_set = unsafe {
            let format = ChoosePixelFormat(self.device_context, &wanted);
            format != 0 && SetPixelFormat(self.device_context, format, &wanted) != 0
        };
        if is_set { Ok(()) } else { Err(cannot("find a pixel format")) }
    }
}

impl Drop for HiddenWindow {
    fn drop(&mut self) {
        // SAFETY: the window exists, and this type cannot leave the thread that made it.
        unsafe { DestroyWindow(self.handle) };
    }
}

struct WglContext {
    wgl: Wgl,
    handle: HGLRC,
    window: HiddenWindow,
}

impl WglContext {
    /// A context of whatever version the driver likes.
    fn legacy(wgl: Wgl) -> Result<Self, String> {
        let window = HiddenWindow::new()?;
        // SAFETY: the device context has a pixel format.
        let handle = unsafe { (wgl.create_context)(window.device_context) };
        if handle.is_null() {
            return Err(cannot("make a context"));
        }
        Ok(Self { wgl, handle, window })
    }

    /// Swaps it for one of the version that we need. The function for that can be found only through a context.
    fn upgrade(mut self, api: Api) -> Result<Self, String> {
        type CreateContext = unsafe extern "system" fn(HDC, HGLRC, *const i32) -> HGLRC;
        let (name, major, minor, profile) = match api {
            Api::Gl => ("OpenGL 3.3", 3, 3, CORE_PROFILE),
            Api::Gles => ("OpenGL ES 3.0", 3, 0, ES_PROFILE),
        };
        let too_old = || format!("the driver has no {name}");
        self.make_current()?;
        let function = c"wglCreateContextAttribsARB";
        // SAFETY: that is its type in WGL_ARB_create_context.
        let create: CreateContext = unsafe { typed(self.wgl.function(function), function) }.map_err(|_| too_old())?;
        let attributes = [MAJOR_VERSION, major, MINOR_VERSION, minor, PROFILE_MASK, profile, 0];
        // SAFETY: the device context has a pixel format, and the list ends in a zero.
        let handle = unsafe { create(self.window.device_context, null_mut(), attributes.as_ptr()) };
        if handle.is_null() {
            return Err(too_old());
        }
        let legacy = mem::replace(&mut self.handle, handle);
        // SAFETY: nothing else holds that context.
        unsafe { (self.wgl.delete_context)(legacy) };
        Ok(self)
    }
}

impl NativeContext for WglContext {
    fn make_current(&self) -> Result<(), String> {
        // SAFETY: both handles live as long as `self`.
        let is_current = unsafe { (self.wgl.make_current)(self.window.device_context, self.handle) } != 0;
        if is_current { Ok(()) } else { Err(cannot("use the context")) }
    }

    fn function(&self, name: &str) -> *const c_void {
        let found = CString::new(name).ok().and_then(|name| self.wgl.function(&name));
        found.map_or(null(), |function| function as *const c_void)
    }
}

impl Drop for WglContext {
    fn drop(&mut self) {
        // SAFETY: the context exists, and can be current only on this thread, where WGL releases it first.
        unsafe { (self.wgl.delete_context)(self.handle) };
    }
}
