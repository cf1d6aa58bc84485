//! The kernels for every line and objective.

mod batch;
mod cursor;
pub mod ends;
pub mod frontier;
mod pricing;
mod reals;
mod replay;
mod rounded;
mod rules;

pub use batch::AnyLineBatch;
pub(super) use replay::Replay;
pub use rounded::Rounded;
