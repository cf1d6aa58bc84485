//! Beam search: builds sequences job by job, keeping the most promising at each length.

mod any_line;
mod estimate;
mod history;
mod model;
mod plain;
pub mod two_ended;

pub use estimate::{ChargeEstimate, Forecast};

use crate::line::kernel::children::{MAX_STATES, WORD};
use crate::line::{Budget, Instance, Solution};
use crate::simd::Simd;

/// The most jobs that a beam can place.
pub const MAX_JOBS: usize = u16::MAX as usize;
const MAX_LEVEL_WORK: u64 = 50_000_000;

/// What a beam ranks by.
#[derive(Clone)]
pub struct Guide {
    /// How much time lost on each machine counts.
    pub weights: Vec<f64>,
    /// What it is worth to get each job out of the way, besides its times, in the instance's units.
    pub prices: Vec<f64>,
    /// For a beam from both ends: the makespan to reach, and the idle time past it that is tolerated.
    pub goal: u64,
    pub margin: f64,
    /// For a sum.
    pub estimate: Option<ChargeEstimate>,
}

/// A solution, and the work that it took in steps. If the budget ends first, the
/// remaining jobs go last.
pub fn beam(
    instance: &Instance,
    guide: &Guide,
    width: usize,
    simd: Simd,
    budget: &Budget,
) -> (Solution, u64) {
    assert!(instance.jobs() <= MAX_JOBS && (1..=MAX_STATES).contains(&width));
    let search = if instance.is_plain() {
        plain::beam
    } else if two_ended::suits(instance) {
        two_ended::beam
    } else {
        any_line::beam
    };
    search(instance, guide, width, simd, budget)
}

/// The widest beam that fits in `bytes`, and whose levels are short enough for a prompt stop.
pub fn widest(instance: &Instance, bytes: usize) -> usize {
    let (jobs, words) = (instance.jobs(), instance.jobs().div_ceil(WORD));
    let (head, work) = match instance.is_plain() {
        true => (2 * instance.machines(), plain::level_work(words, 1, instance.machines())),
        false => (
            4 * (instance.places() + instance.machines()),
            any_line::level_work(words, 1, instance),
        ),
    };
    // The history; two levels; and the children and the table of seen states.
    let state = jobs * 6 + 2 * (head + jobs / 8 + 32) + 160;
    (bytes / state).min((MAX_LEVEL_WORK / work) as usize).clamp(1, MAX_STATES)
}

/// A set of all these slots.
fn all_open(slots: usize) -> Vec<u32> {
    (0..slots).step_by(WORD).map(|first| u32::MAX >> (first + WORD).saturating_sub(slots)).collect()
}
