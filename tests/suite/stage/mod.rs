//! From a scene to what is drawn.

mod camera;
