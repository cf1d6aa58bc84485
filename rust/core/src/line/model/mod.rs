//! The problem, and the rules by which jobs pass through the line.

mod changeovers;
mod description;
mod instance;
mod objective;
pub mod recurrence;
mod timetable;
mod window;
mod workload;

pub use changeovers::{Family, NO_FAMILY};
pub use description::{Description, NEVER_DUE};
pub use instance::{Head, Instance, Resource, Solution, Tail, Terms};
pub use objective::{Cost, Objective, TIE_WEIGHT};
pub use timetable::Timetable;
pub use window::Window;
pub use workload::Workload;

pub use crate::{Job, Time};
