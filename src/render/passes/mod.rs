//! The passes of a frame.

pub mod canvas;
pub mod depth_peeling;
pub mod opaque;
pub mod resolve;
pub mod shadow_catcher;
pub mod shadow_maps;
pub mod sky_shadows;
pub mod skybox;
pub mod ssao;
pub mod transmission;
