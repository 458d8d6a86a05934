//! The choice between a GPU and the CPU.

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
