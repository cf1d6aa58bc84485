//! What every engine runs on, whatever its solutions are: limits, a clock, threads and chance.

pub mod budget;
pub mod error;
pub mod pages;
pub mod rng;
pub mod team;
pub mod timer;
