//! What no plan can beat. Each part of the cost has its own bound, which holds for every plan,
//! with breaches or without. Waiting on purpose is allowed for, and so is a chain of changeovers
//! that is quicker than the direct one. `lower_bound` is there at once, and a `Prover` raises its
//! value over time. docs/proofs.md has the methods.

mod capacity;
mod changeovers;
mod clashes;
pub mod lone;
mod prices;
pub mod prover;
mod share;
mod sums;
#[cfg(test)]
mod tests;

use capacity::{Load, Stage};
use lone::Lone;
pub use share::Share;

use super::Budget;
use super::model::{Cost, FAR, Objective, Plant, Running};

/// A tie that isn't worth a search has no bound, but the greatest number. The stages that are left
/// when the budget ends go without.
pub fn lower_bound(plant: &Plant, budget: &Budget) -> Cost {
    let lone = Lone::new(plant, lone::free(plant));
    let mut bound = plant.cost(changeovers::forbidden(plant), |job| lone.leaves[job]);
    let (breaches_alone, mut misses_deadline) = (bound.breaches, false);
    let has_deadlines = plant.jobs.iter().any(|job| job.deadline < FAR);
    for index in (0..plant.stages).take_while(|_| !budget.exhausted()) {
        for stage in Stage::views(plant, &lone, index) {
            bound.makespan = bound.makespan.max(stage.makespan() as u64);
            let orders = || Load::merged(plant, &stage.loads);
            match plant.objective {
                Objective::Makespan => bound.value = bound.makespan,
                Objective::Flowtime | Objective::Tardiness => {
                    let sum = match plant.together {
                        true => sums::charges(plant, &lone, &stage, &orders()),
                        false => sums::charges(plant, &lone, &stage, &stage.loads),
                    };
                    bound.value = bound.value.max(sum);
                }
                Objective::LateOrders => {
                    bound.value =
                        bound.value.max(sums::late_orders(plant, &lone, &stage, &orders()));
                }
            }
            misses_deadline |= has_deadlines && sums::misses_a_deadline(plant, &stage);
        }
    }
    if misses_deadline && bound.overrun == 0 {
        (bound.breaches, bound.overrun) = (breaches_alone + 1, 1);
    }
    // A pinned start, or the end of a wait that has begun, which a job misses even alone.
    for (job, starts) in lone.starts.chunks(plant.stages).enumerate() {
        let misses = |running: &Running| running.misses(job, |stage| starts[stage] % FAR);
        let (breaches, missed) = plant.running.as_ref().map_or((0, 0), misses);
        bound.breaches += breaches as u64;
        bound.overrun += missed as u64;
    }
    if plant.objective == Objective::Flowtime {
        bound.makespan = u64::MAX;
    }
    bound
}
