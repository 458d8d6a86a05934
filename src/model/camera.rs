//! The cameras in a model file.

use glam::DMat4;

#[derive(Clone)]
pub struct ModelCamera {
    pub name: String,
    /// None if no node holds it, and then it stands at the origin.
    pub node: Option<usize>,
    pub field_of_view: FieldOfView,
    pub near: f64,
    pub far: f64,
}

/// How much a camera sees from top to bottom.
#[derive(Clone, Copy)]
pub enum FieldOfView {
    /// In perspective.
    Radians(f64),
    /// Orthographic.
    Height(f64),
}

#[derive(Clone)]
pub struct PlacedCamera {
    pub camera: ModelCamera,
    /// To the model's space from its own, in which it looks along -Z with +Y up.
    pub transform: DMat4,
}
