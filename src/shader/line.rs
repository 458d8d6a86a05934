//! A line of GLSL, and where it came from.

use std::sync::Arc;

#[derive(Clone)]
pub struct Line {
    pub text: String,
    /// None for the lines that the loader adds.
    pub origin: Option<(Arc<str>, usize)>,
    pub owner: Owner,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Program,
    /// It replaces a built-in file.
    ShaderFolder,
    /// It is in one of the user's shaders, or in a file that that includes.
    Shader,
}

impl Line {
    pub fn added(text: String) -> Self {
        Self { text, origin: None, owner: Owner::Program }
    }

    pub fn is_users(&self) -> bool {
        self.owner != Owner::Program
    }
}
