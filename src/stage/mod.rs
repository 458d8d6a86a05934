//! From a scene to all that one picture needs: meshes, texels, shaders and a camera. No GL is involved,
//! so this runs while the driver starts. `assemble.rs` is the place to start reading.

mod assemble;
mod assets;
mod backdrop;
mod camera;
mod canvas;
mod contents;
mod exposure;
mod framing;
mod layout;
mod lights;
mod loader;
mod materials;
mod memory_size;
mod model_camera;
mod models;
mod parts;
mod references;
mod renderable;
mod shadow_catcher;
mod shadows;
mod texture;
mod time;
mod viewing_angle;

pub use assets::{Asset, Assets, PerAsset};
pub use camera::View;
pub use canvas::{CanvasPass, Target};
pub use contents::Stage;
pub use lights::{Lighting, PlacedLight};
pub use references::ReferenceFinder;
pub use renderable::Renderable;
pub use shadows::{NO_CASTER, ShadowMaps, ShadowProjection};
pub use texture::{BoundTexture, TextureAsset};
pub use time::FrameTime;
