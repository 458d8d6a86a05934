//! Decides whether two pictures differ, and says where and why.

mod case;
mod coherent;
mod comparison;
mod diff;
mod error_map;
mod exact;
mod explain;
mod flip;
mod floats;
pub mod folders;
mod ignore;
mod mismatch;
mod parts;
mod regions;
pub mod report;
mod rule;

pub use case::{Case, Evidence, Keep, Status};
pub use comparison::{Comparison, compare, diff};
pub use explain::is_exactly_the_same_driver;
pub use ignore::Ignore;
pub use regions::Region;
pub use rule::Rule;
