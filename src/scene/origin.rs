//! Where a value in a scene was written.

use std::sync::Arc;

/// A file and line, or a command-line option (which has no line).
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub source: Arc<str>,
    pub line: Option<usize>,
}

impl Origin {
    /// A whole file, or an option.
    pub fn without_line(source: &str) -> Self {
        Self { source: source.into(), line: None }
    }
}
