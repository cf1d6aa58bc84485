//! The problem, and the rules by which jobs pass through the line.

mod instance;
pub mod recurrence;
mod window;

pub use instance::{Instance, Job, Solution, Time};
pub use window::Window;
