//! The OpenGL context, and wrappers that free their objects on drop. The only `unsafe` in the crate is here.
//!
//! Every GL call goes through [`Gl::api`], which makes the object's own context current on this thread.
//! That is the condition the `SAFETY` comments call "current".
#![allow(unsafe_code)]

mod capability;
mod context;
mod driver;
mod framebuffer;
mod llvmpipe;
mod memory;
mod mesh;
mod platform;
mod program;
mod request;
mod state;
mod texture;
mod transfer;

pub use context::Gl;
pub use driver::Driver;
pub use framebuffer::Framebuffer;
pub use llvmpipe::{limit_driver_to, prefer_quick_compiling};
pub use memory::prepare_heap;
pub use mesh::MeshBuffers;
pub use program::{Program, ShaderStage, UniformKind};
pub use request::{Api, ContextRequest, Device, DriverChoice, DriverOrigin, Preference};
pub use state::{Blend, DepthMode, DrawState, Faces};
pub use texture::{Sampling, TargetFormat, Texture, TextureShape};

use crate::error::{Cause, Error};
use capability::Capability;

#[derive(Clone, Debug, thiserror::Error)]
pub enum GlError {
    #[error("no usable OpenGL: {0}. {advice}", advice = platform::INSTALL_ADVICE)]
    Unavailable(String),
    #[error("the bundled driver was asked for, but only the self-contained packages bring one; try `--driver auto`")]
    NotBundled,
    #[error("{0}; try `--driver system`")]
    BundledFailed(String),
    #[error("a {wanted} driver was asked for, but the one here is {found}; try `--device auto`")]
    WrongDevice { wanted: &'static str, found: String },
    #[error("{} needs {}, which this OpenGL ES driver lacks; any with OpenGL 3.3 has it", .0.purpose(), .0.extension())]
    Lacks(Capability),
    #[error("the OpenGL driver failed while {doing}: {cause}")]
    Failed { doing: &'static str, cause: String },
}

impl GlError {
    fn creating(cause: String) -> Self {
        Self::Failed { doing: "creating an object", cause }
    }
}

impl From<GlError> for Error {
    fn from(error: GlError) -> Self {
        let cause = match error {
            GlError::Failed { .. } | GlError::Lacks(_) => Cause::Driver,
            _ => Cause::NoDriver,
        };
        Self::new(cause, error)
    }
}

/// A rectangle of pixels, counted from the bottom-left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub fn sized([width, height]: [u32; 2]) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    /// One square of an atlas that is `columns` wide.
    pub fn atlas_tile(number: u32, columns: u32, side: u32) -> Self {
        Self { x: number % columns * side, y: number / columns * side, width: side, height: side }
    }

    pub fn size(self) -> [u32; 2] {
        [self.width, self.height]
    }

    fn signed(self) -> [i32; 4] {
        [self.x, self.y, self.width, self.height].map(|n| n as i32)
    }
}
