//! Tests of the `torus-render` binary as its users run it. They need OpenGL, and fail without it.
//!
//! Each folder tests the module of `src/` that has its name. The files beside this one test the program as a whole.
//! A test that needs a Unix shell, or something of Linux, is compiled only there.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports, reason = "helpers of the tests left out"))]

mod batch;
mod cli;
mod compare;
mod docs;
mod gl;
mod goldens;
mod input;
mod layers;
mod library;
mod model;
mod output;
mod properties;
mod released_api;
mod render;
mod scene;
mod shader;
mod stage;
mod support;
mod texture;
