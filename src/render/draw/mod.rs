//! What passes are made of.

mod culling;
mod draw_call;
mod feedback;
mod frame;
pub mod mesh_pass;
mod resources;
mod sampling;
mod screen_grid;
mod shading_inputs;
pub mod tiles;
pub mod uniforms;
mod upload;
pub mod user_uniforms;
mod variant;
mod viewpoint;
pub mod working_color;

pub use draw_call::DrawCall;
pub use feedback::{DoubleBuffer, FeedbackBuffers};
pub use frame::{Frame, Output, PixelType};
pub use resources::{RenderTarget, Resources};
pub use sampling::Coverage;
pub use screen_grid::ScreenGrid;
pub use shading_inputs::{AmbientOcclusion, ShadingInputs, TracedTexture};
pub use tiles::{Band, TILE_SIZE};
pub use upload::TextureRegion;
pub use viewpoint::{PassState, SampleLayer, Viewpoint};
