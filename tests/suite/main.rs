//! Tests of the `torus-render` binary as its users run it. They need OpenGL, and fail without it.

mod animation;
mod batch;
mod caches;
mod camera;
mod check;
mod compare;
mod compare_files;
mod docs;
mod drivers;
mod faults;
mod goldens;
mod ktx;
mod models;
mod oracle;
mod output;
mod ownership;
mod passes;
mod properties;
mod report;
mod sampling;
mod scenes;
mod shaders;
mod shading;
mod ssao;
mod support;
mod textures;
