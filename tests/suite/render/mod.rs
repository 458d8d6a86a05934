//! What the passes draw, mostly against a ray tracer on the CPU.

mod bounce;
mod glass;
mod optimisations;
pub mod oracle;
mod passes;
pub mod pbr;
mod sampling;
mod shading;
mod shadows;
mod ssao;
mod translucency;
