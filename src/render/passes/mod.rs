//! The passes of a frame.

pub mod canvas;
mod capture;
pub mod depth_peeling;
pub mod opaque;
pub mod resolve;
pub mod shadow_catcher;
pub mod shadow_maps;
pub mod skybox;
pub mod ssao;
pub mod traced_light;
