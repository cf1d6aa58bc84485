//! Solvers for the blocking flow shop. [`Search`] is the way in.

pub mod algorithms;
pub mod bounds;
pub mod budget;
pub mod construct;
pub mod error;
pub mod improve;
pub mod kernel;
pub mod keys;
pub mod line;
pub mod rng;
pub mod run;
pub mod search;
pub mod team;
pub mod timer;
pub mod tree;

pub use search::{Options, Search};
