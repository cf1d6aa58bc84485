//! Building sequences from nothing.

pub mod beam;
pub mod dispatch;
pub mod neh;
pub mod two_machines;
