//! Making a sequence better.

pub mod evolution;
pub mod operators;
