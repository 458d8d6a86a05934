//! macOS and Windows, where surfman chooses the back end.

use super::NativeContext;
use super::surfman::{SurfmanConnection, backend};
use crate::gl::{Api, ContextRequest, Preference};

pub const INSTALL_ADVICE: &str = "Install a graphics driver that has OpenGL 3.3.";

pub fn has_bundled_driver() -> bool {
    false
}

pub struct Connection(SurfmanConnection);

impl Connection {
    pub fn open(request: ContextRequest) -> Result<(Self, Box<dyn NativeContext>), String> {
        if request.api == Some(Api::Gles) {
            return Err("this system has no OpenGL ES".into());
        }
        let adapter = match request.device {
            Preference::Software | Preference::SoftwareIfAny => backend::Connection::create_software_adapter,
            Preference::Auto | Preference::Gpu => backend::Connection::create_low_power_adapter,
        };
        let connection = Self(SurfmanConnection::open(adapter)?);
        let context = connection.create_context()?;
        Ok((connection, context))
    }

    pub fn open_bundled(_: ContextRequest) -> Result<(Self, Box<dyn NativeContext>), String> {
        Err("no package for this system brings a driver".into())
    }

    pub fn create_context(&self) -> Result<Box<dyn NativeContext>, String> {
        self.0.create_context()
    }
}
