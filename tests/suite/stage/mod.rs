//! From a scene to what is drawn.

mod camera;
mod data_keys;
