//! The kernels of the plain line: no buffers, single stations, no changeovers, and the makespan.

mod batch;
mod chain;
pub mod frontier;
mod grid;
mod heads_and_tails;
mod insertion;
mod moves;
mod rebuild;
mod swap;
mod view;

pub use batch::PlainBatch;
pub(super) use heads_and_tails::HeadsAndTails;
