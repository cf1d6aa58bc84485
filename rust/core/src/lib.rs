//! Solvers for flow shops: `line` for one sequence on one line, and `plant` for all else.

pub mod line;
pub mod plant;
pub mod runtime;
pub mod simd;

/// In ticks.
pub type Time = u64;
pub type Job = u32;
