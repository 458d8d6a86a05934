//! A file that a scene names.

use super::Source;

/// Each holds the name as the scene gives it.
pub enum Reference {
    Model(String),
    Shader(String),
    Image(String),
    /// Another scene, as a texture.
    Scene(String),
}

impl Reference {
    pub(super) fn of_texture(source: &Source) -> Option<Self> {
        match source {
            Source::Builtin(_) | Source::Buffer(_) => None,
            Source::File(name) => Some(Self::Image(name.clone())),
            Source::Scene(name) => Some(Self::Scene(name.clone())),
        }
    }

    pub fn name(&self) -> &str {
        let (Self::Model(name) | Self::Shader(name) | Self::Image(name) | Self::Scene(name)) = self;
        name
    }
}
