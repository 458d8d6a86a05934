//! Reading files: confinement and size limits.

mod confinement;
mod limits;
