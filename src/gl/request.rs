//! Which context is wanted: on a GPU or the CPU, of which API, and from whose driver.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
pub enum Preference {
    Auto,
    Software,
    Gpu,
    #[value(skip)]
    SoftwareIfAny,
}

/// The kind of context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
pub enum Api {
    /// OpenGL 3.3 or later
    Gl,
    /// OpenGL ES 3.0 or later
    Gles,
}

/// Whose driver draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
pub enum DriverChoice {
    /// The system's if it has one, and otherwise the bundled one
    // An empty variable in the environment counts as none.
    #[value(alias = "")]
    Auto,
    /// The system's
    System,
    /// The llvmpipe that a self-contained package brings
    Bundled,
}

/// All that decides which context is made.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ContextRequest {
    pub device: Preference,
    /// Without one, OpenGL and then OpenGL ES are tried.
    pub api: Option<Api>,
    pub driver: DriverChoice,
}

impl ContextRequest {
    /// The kinds of context to try, in order.
    pub(super) fn apis(self) -> Vec<Api> {
        self.api.map_or(vec![Api::Gl, Api::Gles], |api| vec![api])
    }
}

impl From<Device> for ContextRequest {
    fn from(device: Device) -> Self {
        let device = match device {
            Device::Auto => Preference::Auto,
            Device::Software => Preference::Software,
            Device::Gpu => Preference::Gpu,
        };
        Self { device, api: None, driver: DriverChoice::Auto }
    }
}

/// Whose driver is in use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DriverOrigin {
    System,
    BundledOnRequest,
    /// On Windows, an `opengl32.dll` in the program's folder.
    BesideProgram,
    /// With what was wrong with the system's.
    BundledAsFallback(String),
}
