//! Scene files.

mod files;
