//! The construction of Nawaz, Enscore and Ham (the paper's section IV.B).

use std::cmp::Reverse;

use crate::budget::Budget;
use crate::kernel::Evaluator;
use crate::line::{Instance, Job, Solution};
use crate::rng::Rng;

/// The order of Step 1. Ties go to the lower index.
pub fn longest_first(instance: &Instance) -> Vec<Job> {
    let mut order = instance.all_jobs();
    order.sort_by_cached_key(|&job| Reverse(instance.total(job)));
    order
}

/// The order for one member of a first population: NEH's for the first, random for the others.
pub fn modified_order(instance: &Instance, member: usize, rng: &mut Rng) -> Vec<Job> {
    if member == 0 {
        return longest_first(instance);
    }
    let mut order = instance.all_jobs();
    rng.shuffle(&mut order);
    order
}

/// Steps 2 and 3. If the budget ends first, the remaining jobs go last.
pub fn neh(evaluator: &mut dyn Evaluator, order: &[Job], budget: &Budget) -> Solution {
    evaluator.load(&[]);
    for (placed, &job) in order.iter().enumerate() {
        if placed % 8 == 0 && budget.exhausted() {
            evaluator.load(&[evaluator.sequence(), &order[placed..]].concat());
            break;
        }
        let (position, _) = evaluator.best_insertion(&[job]);
        evaluator.insert(position, job);
    }
    evaluator.solution()
}
