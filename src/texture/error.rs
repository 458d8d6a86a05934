//! Why a texture cannot be used.

/// A texture that cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum TextureError {
    #[error("cannot use {name}: {cause}")]
    Unusable { name: String, cause: String },
    #[error("cannot find {name}; it was sought at:{}", sought.iter().map(|path| format!("\n    {}", path.display())).collect::<String>())]
    Missing { name: String, sought: Vec<std::path::PathBuf> },
}

impl From<TextureError> for crate::error::Error {
    fn from(error: TextureError) -> Self {
        Self::input(error)
    }
}

pub fn unusable(name: impl ToString, cause: impl ToString) -> crate::error::Error {
    TextureError::Unusable { name: name.to_string(), cause: cause.to_string() }.into()
}
