//! Lower bounds.

mod blocking;

pub use blocking::lower_bound;
