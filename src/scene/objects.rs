//! The things that a scene draws.

use glam::{DMat3, DVec3};

use super::choice::Choice;
use super::macros::{names, table};
use super::material::Material;
use super::numbers::{Count, Each, Margin, NonZero, Positive, Real, Vector};
use super::style::Style;
use crate::limits;

/// Declares an object's table: its own keys, then those that every object takes.
macro_rules! object {
    ($(#[$meta:meta])* $name:ident { $($fields:tt)* }) => {
        table! {
            $(#[$meta])*
            $name {
                $($fields)*
                position: Vector = Vector::default(),
                /// Degrees about X, then Y, then Z.
                rotation: Vector = Vector::default(),
                /// One factor, or one for each axis.
                scale: Each<NonZero, 3> = Each([NonZero(1.0); 3]),
                /// Replaces the scene's style for this object.
                #[serde(skip_serializing)]
                #[schemars(!skip_serializing)]
                style: Option<Style> = None,
                /// Laid over the scene's material.
                material: Material = Material::default(),
            }
        }

        impl $name {
            /// The scale, then the turns.
            pub fn linear(&self) -> DMat3 {
                rotation(self.rotation.get()) * DMat3::from_diagonal(self.scale.0.map(|factor| factor.0).into())
            }
        }
    };
}

/// Turns by these degrees about X, then Y, then Z.
pub fn rotation(degrees: DVec3) -> DMat3 {
    let [x, y, z] = degrees.to_array().map(f64::to_radians);
    DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x)
}

type Segments = Count<3, { limits::TRIANGLES as u32 }>;

object! {
    /// A ring round its own Z axis.
    Torus {
        /// From the centre to the middle of the tube.
        major_radius: Positive = Positive(2.0),
        /// The tube's radius.
        minor_radius: Positive = Positive(0.5),
        /// Steps round the ring.
        major_segments: Segments = Count(128),
        /// Steps round the tube.
        minor_segments: Segments = Count(64),
    }
}

impl Torus {
    pub fn triangles(&self) -> u64 {
        2 * u64::from(self.major_segments.0) * u64::from(self.minor_segments.0)
    }
}

names!(Up { Y, Z, Auto });

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpAxis {
    Y,
    Z,
}

object! {
    /// A model from a glTF, FBX, Collada, OBJ, 3MF, PLY or STL file, or a zip that holds one.
    Mesh {
        /// The model's file.
        source: String = String::new(),
        /// The file's up axis: "z" for STL, PLY and 3MF, and otherwise "y". "auto" goes by its word or its shape.
        up: Option<Up> = None,
        /// Centres its box on the origin and scales the longest side to 1, before `scale`, `rotation` and `position`.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        normalize: bool = false,
        /// An animation, by name or by number from 0. "all" plays them together.
        clip: Option<Choice> = None,
        /// Seconds into the clip, which loops. Without a `clip` it plays the first.
        time: Option<Real> = None,
        /// A glTF material variant, by name or by number from 0.
        variant: Option<Choice> = None,
    }
}

object! {
    /// A square in its own z = 0, facing +Z.
    Plane {
        /// The length of a side.
        size: Positive = Positive(10.0),
        /// Makes it a floor under the tori and meshes: `size` is fitted, and `position` counts from there.
        fit: bool = false,
        /// Makes it unseen, except that shadows on it darken the background.
        catcher: bool = false,
        /// For a catcher: the share of the picture, on each side, over which its shadow fades out.
        fade: Margin = Margin(0.0),
    }
}
