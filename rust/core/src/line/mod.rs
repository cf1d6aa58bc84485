//! The engine for a line, whose plan is one sequence. [`Search`] is the way in.

pub mod algorithms;
pub mod bounds;
pub mod construct;
pub mod improve;
pub mod kernel;
pub mod keys;
mod model;
pub mod run;
mod search;
pub mod tree;

pub use model::*;
pub use search::{Options, Search};

pub type Budget = crate::runtime::budget::Budget<Solution>;
pub type Timer<'a> = crate::runtime::timer::Timer<'a, Solution>;
