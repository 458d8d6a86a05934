//! Ray tracing on the CPU, of the light that rasterising cannot find: the environment's shadows, bounce, reflections, and
//! what shows through glass. GL still draws the picture, and reads the result as a texture.
//!
//! Every texel has fixed samples, so the result does not depend on threads, tiles or the driver. `light.rs` is the place to
//! start reading.

mod accel;
mod bsdf;
mod budget;
mod captured;
mod catcher;
mod diffuse;
mod filter;
mod gbuffer;
mod job;
mod light;
mod lobes;
mod neighbourhood;
mod part;
mod sampler;
mod sky;
mod specular;
mod suns;
mod surface;
mod surroundings;
mod texture;
mod tracer;
mod world;

pub use captured::{Captured, TriangleAtlas};
pub use catcher::CaughtLight;
pub use light::{TracedLight, trace};
pub use world::{BvhCache, prepare_bvhs};
