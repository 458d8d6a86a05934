//! TOML in; a validated, immutable [`Scene`] out.
//!
//! `parse` makes an untyped tree of each file, `document` merges those with the command line's overrides,
//! `resolve` turns the result into the typed tables under `root`, and `validate` checks those against each other.

mod api;
mod canvas;
mod check;
mod choice;
mod color;
mod de;
mod document;
mod error;
mod hints;
mod macros;
mod material;
mod material_table;
mod model_format;
mod node;
mod numbers;
mod objects;
mod origin;
mod overrides;
mod parse;
mod paths;
mod print;
mod reference;
mod resolve;
mod resolved;
mod root;
mod schema;
pub mod shadertoy;
mod style;
mod sweep;
mod tables;
mod texture;
mod uniform;
mod validate;

pub use canvas::Canvas;
pub use check::{IgnoredBox, Metric};
pub use choice::Choice;
pub use color::{Color, ColorSpace};
pub use document::{Document, key_for, source_extensions};
pub use material::{Lobe, MapSlot, Material, Shading, Sides};
pub use material_table::Role;
pub use model_format::ModelFormat;
pub use numbers::{Each, Fraction, Ior, NonNegative, Real, Samples, Vector};
pub use objects::{Mesh, Plane, Torus, Up, UpAxis, rotation};
pub use overrides::Override;
pub use paths::portable;
pub use print::defaults;
pub use reference::Reference;
pub use resolved::Scene;
pub use root::Tables;
pub use schema::json_schema;
pub use style::{STUDIO, Style, THUMBNAIL};
pub use tables::{
    Axes, Camera, Environment, Fit, Image, Kernel, Light, Pass, Projection, Quality, Space, Ssao, ToneMap,
};
pub use texture::{Builtin, Format, MagFilter, MinFilter, Mipmaps, Source, Texture, Wrap};
pub use uniform::Uniform;
