//! Solvers for flow shops: `line` for one sequence on one line, `plant` for all else, and
//! `shops` for the plants that have a faster way.

pub mod line;
pub mod plant;
pub mod runtime;
pub mod shops;
pub mod simd;

/// In ticks.
pub type Time = u64;
pub type Job = u32;
