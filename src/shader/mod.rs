//! GLSL text: the built-in files, the user's own, includes, variants, and errors traced back to their lines.

mod defines;
mod dialects;
mod generated;
mod includes;
mod library;
mod line;
mod source;
mod tokens;
mod user;
mod variant;
mod version;
pub mod webgl;

pub use defines::{Define, Feature, Flag, SamplerKind};
pub use includes::Includes;
pub use library::{File as ShaderFile, Library};
pub use source::ShaderSource;
pub use user::{ShaderRole, UserShader};
pub use variant::{ShaderKind, Variant};
pub use version::GlslVersion;

/// A shader file that cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum ShaderError {
    #[error("cannot read the shader {}: {cause}", path.display())]
    Unreadable { path: std::path::PathBuf, cause: String },
    #[error("{file}:{line}: {cause}")]
    AtLine { file: String, line: usize, cause: String },
}

impl From<ShaderError> for crate::error::Error {
    fn from(error: ShaderError) -> Self {
        Self::input(error)
    }
}
