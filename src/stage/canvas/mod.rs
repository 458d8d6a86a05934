//! A shader over the whole picture: its passes, from a Shadertoy export, from its own uniforms, or from the scene.

mod description;
mod export;
mod load;
mod pass;
mod viewer;

pub use description::Target;
pub use export::track_references;
pub use load::load;
pub use pass::{CanvasPass, TranslatedShader};
