//! From a list of jobs to a plan. Each job is placed whole, so a plan can't come to a deadlock.

mod alone;
mod conveyor;
mod floor;
mod gaps;
mod listing;
mod running;

pub use alone::{Alone, Impasse};
pub use floor::{Floor, Inquiry, Passage, Slot};
pub use listing::{Listing, Obstacle, USUAL_THRIFT, cost_of, gather_pieces};
