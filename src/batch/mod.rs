//! Many pictures in one run: jobs from files, sweeps and frames, their names, and the workers that draw them.

pub mod check;
mod clashes;
mod data_set;
mod include;
mod naming;
pub mod overwrite;
mod plan;
pub mod pool;
pub mod render;
mod shard;
mod source;
mod transforms;
mod views;
pub mod worker;

pub use data_set::DataSets;
pub use include::Include;
pub use naming::Naming;
pub use plan::{Frames, Job, Plan};
pub use shard::Shard;
pub use source::Input;
pub use views::Views;
pub use worker::{Settings, Setup, Sharing, Worker};
