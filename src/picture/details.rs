//! What is known of a picture that has just been drawn, beyond its pixels.

use serde::{Deserialize, Serialize};

#[derive(Clone, Default)]
pub struct Details {
    pub camera: Option<Camera>,
    pub parts: Vec<Part>,
    pub warnings: Vec<String>,
}

/// The camera that a picture was drawn with, after any fitting.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Camera {
    /// Camera to world, by rows. The camera looks down its own −Z, with +Y up.
    pub matrix: [[f64; 4]; 4],
    /// `[fx, fy, cx, cy]` in pixels, from the centre of the top-left pixel. An orthographic camera has none.
    pub intrinsics: Option<[f64; 4]>,
    /// The height of an orthographic view, in world units.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub height: Option<f64>,
    /// The distance of the near plane.
    pub near: f64,
    /// The distance of the far plane.
    pub far: f64,
}

/// What one number of the `part` pass stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// From 1.
    pub number: u32,
    /// The number that its object has in the `mask` pass.
    pub object: u32,
    /// The name of its node in the model's file, or else empty.
    pub node: String,
    /// The name of its material there, or else empty.
    pub material: String,
}
