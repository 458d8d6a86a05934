//! Where each light's shadow map looks from. Maps are fitted to all the space that the objects sweep, so shadows hold still
//! through an animation.

mod casters;
mod maps;

pub use maps::{NO_CASTER, ShadowMaps, ShadowProjection};
