//! Building sequences from nothing.

pub mod beam;
pub mod cycles;
pub mod dispatch;
mod mix;
pub mod neh;
pub mod two_machines;
