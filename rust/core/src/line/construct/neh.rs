//! The construction of Nawaz, Enscore and Ham (the paper's section IV.B).

use std::cmp::Reverse;

use crate::line::kernel::Evaluator;
use crate::line::{Budget, Instance, Job, Solution};
use crate::runtime::rng::Rng;

/// The priority of Step 1. Ties go to the lower index.
pub fn longest_first(instance: &Instance) -> Vec<Job> {
    let mut priority = instance.all_jobs();
    priority.sort_by_cached_key(|&job| Reverse(instance.total(job)));
    priority
}

/// The priority for one member of a first population: NEH's for the first, random for the others.
pub fn modified_sequence(instance: &Instance, member: usize, rng: &mut Rng) -> Vec<Job> {
    if member == 0 {
        return longest_first(instance);
    }
    let mut priority = instance.all_jobs();
    rng.shuffle(&mut priority);
    priority
}

/// Steps 2 and 3. If the budget ends first, the remaining jobs go last.
pub fn neh(evaluator: &mut dyn Evaluator, priority: &[Job], budget: &Budget) -> Solution {
    evaluator.load(&[]);
    for (placed, &job) in priority.iter().enumerate() {
        if placed % 8 == 0 && budget.exhausted() {
            evaluator.load(&[evaluator.sequence(), &priority[placed..]].concat());
            break;
        }
        let (position, _) = evaluator.best_insertion(&[job]);
        evaluator.insert(position, job);
    }
    evaluator.solution()
}
