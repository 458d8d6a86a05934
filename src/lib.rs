//! Draws TOML scenes with headless OpenGL, and compares pictures in a way that ignores the driver.
//!
//! Load a [`Scene`], give it to a [`Renderer`], then save the [`Picture`] or [`compare`] it with another.
//! A golden test in your own project looks like this:
//!
//! ```
//! use torus_render::{Device, Picture, Renderer, Rule, Scene, compare};
//!
//! # fn main() -> Result<(), torus_render::Error> {
//! let golden = "golden/bump.png";
//! let actual = Renderer::new(Device::Software)?.render(&Scene::load("scenes/bump.toml")?)?;
//! if std::env::var_os("UPDATE_GOLDENS").is_some() {
//!     actual.save(golden)?;
//! }
//! let comparison = compare(&Picture::load(golden)?, &actual, Rule::default());
//! assert!(comparison.is_same(), "{comparison}");
//! # assert!(!compare(&Picture::load("golden/stripes.png")?, &actual, Rule::default()).is_same());
//! # Ok(())
//! # }
//! ```
//!
//! A model's depth, with the camera that was fitted to it:
//!
//! ```
//! use torus_render::{Device, Renderer, Scene};
//!
//! # fn main() -> Result<(), torus_render::Error> {
//! let mut scene = Scene::load("scenes/assets/temple.obj")?;
//! scene.set("image.pass", "depth")?;
//! let picture = Renderer::new(Device::Auto)?.render_floats(&scene)?;
//! picture.warnings().iter().for_each(|warning| eprintln!("{warning}"));
//! let (depths, camera) = (picture.to_rgba32f().unwrap(), picture.camera().unwrap());
//! assert!(depths.iter().any(|&depth| f64::from(depth) > camera.near));
//! # Ok(())
//! # }
//! ```
//!
//! What this page lists keeps working in later releases.

mod batch;
mod cache;
mod cli;
mod compare;
mod decode;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
mod geometry;
mod gl;
mod ibl;
mod input;
mod limits;
mod model;
mod output;
mod parallel;
mod picture;
mod render;
mod revision;
mod scene;
mod shader;
mod simd;
mod srgb;
mod stage;
mod texture;
mod timings;
mod trace;

#[doc(hidden)]
pub use cli::run_command_line;
pub use compare::{Comparison, Region, Rule, compare, diff};
pub use error::{Error, ErrorKind};
pub use gl::Device;
pub use picture::{Camera, Part, Picture};
pub use render::Renderer;
pub use scene::{Metric, Scene};
