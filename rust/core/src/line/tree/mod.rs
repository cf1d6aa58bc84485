//! Branch and bound over the first jobs of a sequence, after Ronconi (2005).
//!
//! The tree is searched depth first in passes, each for a value below a higher threshold. A
//! pass that finds none proves its threshold, so the bound rises even if the search is cut short.

mod descent;
mod pairs;
mod pass;
mod pruning;
mod seen;
mod subsets;
mod tails;

use pass::{Outcome, Pass};
pub use pruning::Bounds;

use crate::line::bounds::walks::Part;
use crate::line::run::Run;
use crate::line::{Cost, Instance, Job, Timer};

/// A bit for each job.
type Set = u128;
pub const MAX_JOBS: usize = Set::BITS as usize;
/// Beside walks, comparing heads doubles the time of a node. That stops after a pass of so many
/// nodes in which less than this share was dominated.
const FAIR_TRIAL: u64 = 100_000;
const RARE: f64 = 0.03;

/// The least work that a proof is likely to take, in the steps of one of these threads.
pub fn work(instance: &Instance, threads: usize) -> f64 {
    match instance.is_plain() {
        true => subsets::work(instance) / threads as f64,
        // Their bounds are weaker.
        false => 3.0 * subsets::work(instance),
    }
}

/// Whether the best bounds for few jobs fit in `memory`. Other lines than the plain can do without.
pub fn table_fits(instance: &Instance, memory: usize) -> bool {
    !instance.is_plain() || subsets::fits(instance, memory)
}

/// Raises the budget's bound until it meets the best cost, or until `deadline`.
pub fn prove(run: Run, bounds: &Bounds, memory: usize, deadline: f64, timer: &mut Timer) {
    let Run { instance, budget, team, .. } = run;
    assert!(instance.jobs() <= MAX_JOBS);
    let memory = memory.saturating_sub(bounds.bytes());
    let seconds = (deadline - timer.now()) * team.size() as f64;
    let most_nodes = (seconds / timer.seconds(bounds.node_work(instance) as f64)) as u64;
    let mut step = 1 + (budget.cost().value - budget.bound().value) / 16;
    let (mut nodes_before, mut dominance_pays, mut reserve_share) = (0, true, 0.3);
    while !budget.is_optimal() && !budget.exhausted() {
        // A pass just short of the best value would be nearly as long as the last.
        let (bound, best) = (budget.bound().value, budget.cost().value);
        let rise = if best - bound <= step + step / 2 { step + step / 2 + 1 } else { step };
        let threshold = Cost { value: bound.saturating_add(rise), makespan: 0 };
        let heads = match bounds {
            // Only with that table is a pass never many times as long as the last.
            Bounds::Subsets(_) => 8 * nodes_before + 4096,
            Bounds::Walks(_) if !dominance_pays => 0,
            _ => (1 << (instance.jobs() + 4).min(63)).min(most_nodes.max(1)),
        };
        let pass = Pass { run, bounds, threshold, heads, memory, deadline };
        let outcome = match bounds {
            Bounds::Walks(both) if both.len() == 2 => {
                pass.search_halves(both[0].bound, &mut reserve_share, timer)
            }
            _ => pass.search(Part::Whole, timer),
        };
        let Some(Outcome { least_cut, nodes, dominated }) = outcome else { return };
        budget.prove(least_cut.min(budget.cost()));
        timer.stop_if_proved();
        // Passes that grow about fourfold waste little on repeating the ones before.
        if nodes > 8 * nodes_before && nodes_before > 1000 {
            step = step.div_ceil(2);
        } else if nodes < 3 * nodes_before {
            step += step / 2 + 1;
        }
        dominance_pays &= nodes < FAIR_TRIAL || dominated as f64 > RARE * nodes as f64;
        nodes_before = nodes;
    }
}

#[inline(always)]
pub(crate) fn members(mut set: Set) -> impl Iterator<Item = Job> + Clone {
    std::iter::from_fn(move || {
        let job = (set != 0).then_some(set.trailing_zeros());
        set &= set.wrapping_sub(1);
        job
    })
}
