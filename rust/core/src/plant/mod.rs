//! The engine for plants. [`Search`] is the way in, and docs/plant-search.md says how it works.

pub mod bounds;
pub mod model;
pub mod placing;
pub mod search;

pub use model::{Cost, Description, Operation, Plan, Plant, Tick};
pub use search::{Aim, Opening, Options, Outline, Search};

pub type Budget = crate::runtime::budget::Budget<Plan>;
pub type Timer<'a> = crate::runtime::timer::Timer<'a, Plan>;
